# Writes spatstat.csv: K, G and F with the border correction, for patterns that cachescape generates.
# Run it in this folder, with cachescape on the PATH: Rscript spatstat.R
suppressMessages(library(spatstat.explore))
windows <- list(
  square = owin(c(0, 10000), c(0, 10000)),
  polygon = owin(poly = list(x = c(0, 10000, 10000, 5000, 3000, 0), y = c(0, 0, 6000, 6000, 10000, 10000)))
)
cases <- list(c("poisson", "square"), c("thomas", "square"), c("hard-core", "square"), c("matern-cluster", "polygon"))
table <- NULL
for (case in cases) {
  sites <- read.csv(pipe(paste("cachescape generate --quiet --density 20 --format csv --process", case[1])))
  window <- windows[[case[2]]]
  inside <- inside.owin(sites$x, sites$y, window)
  pattern <- ppp(sites$x[inside], sites$y[inside], window = window)
  # spatstat bins the distances to the boundary, so it gets fine steps.
  far <- seq(0, 1000, by = 0.5)
  near <- seq(0, 400, by = 0.5)
  curves <- list(
    K = list(r = seq(200, 1000, by = 100), grid = far, value = Kest(pattern, r = far, correction = "border")$border),
    G = list(r = seq(40, 400, by = 40), grid = near, value = Gest(pattern, r = near, correction = "rs")$rs),
    F = list(r = seq(40, 400, by = 40), grid = near, value = Fest(pattern, r = near, eps = 4, correction = "rs")$rs)
  )
  for (name in names(curves)) {
    curve <- curves[[name]]
    value <- signif(curve$value[match(curve$r, curve$grid)], 7)
    table <- rbind(table, data.frame(process = case[1], window = case[2], "function" = name, r = curve$r, value, check.names = FALSE))
  }
}
write.csv(table, "spatstat.csv", row.names = FALSE, quote = FALSE)
