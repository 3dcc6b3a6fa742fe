# Prints the seconds that Kest takes, then K at every tenth of the largest distance.
suppressMessages(library(spatstat.explore))
words <- commandArgs(trailingOnly = TRUE)
sites <- read.csv(words[1])
side <- as.numeric(words[2])
pattern <- ppp(sites$x, sites$y, c(0, side), c(0, side), check = FALSE)
distances <- seq(0, as.numeric(words[3]), length.out = 101)
seconds <- system.time(k <- Kest(pattern, r = distances, correction = "border"))[["elapsed"]]
cat(seconds, k$border[seq(11, 101, by = 10)], "\n")
