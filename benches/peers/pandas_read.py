"""Reads the two position columns with pandas. Only the reading is timed."""

import json
import sys
import time

import pandas as pd

if __name__ == "__main__":
    start = time.perf_counter()
    table = pd.read_csv(sys.argv[1], usecols=["lon", "lat"], dtype="float64")
    seconds = time.perf_counter() - start
    west, south, east, north = map(float, sys.argv[2].split(","))
    inside = table["lon"].between(west, east) & table["lat"].between(south, north)
    print(json.dumps({"seconds": seconds, "inside": int(inside.sum())}))
