"""Time and peak memory of `credxl run triangle` on long CSV listings, beside pandas' pivot of the same file."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

WRITE = """
import sys, numpy as np
random = np.random.default_rng(1)
days = np.arange("2016-01-01", "2026-01-01", dtype="datetime64[D]").astype(str).tolist()
with open(sys.argv[1], "w") as stream:
    stream.write("Loss,Paid,Amount\\n")
    for _ in range(int(sys.argv[2]) // 100_000):
        loss, paid = np.sort(random.integers(0, len(days), (2, 100_000)), axis=0).tolist()
        amounts = random.lognormal(8, 1.5, 100_000).tolist()
        stream.writelines(f"{days[a]},{days[b]},{c:.2f}\\n" for a, b, c in zip(loss, paid, amounts))
"""
PEER = """
import sys, pandas as pd
rows = pd.read_csv(sys.argv[1], parse_dates=["Loss", "Paid"])
year = rows.Loss.dt.year
print(rows.groupby([year, rows.Paid.dt.year - year]).Amount.sum().unstack().cumsum(axis=1).iloc[0, -1])
"""


def measure(*arguments: str) -> tuple[float, float, str]:
    """Seconds, peak gigabytes (on Linux) and output of a fresh Python."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e9, output


with tempfile.TemporaryDirectory() as folder:
    path, times = str(Path(folder, "listing.csv")), []
    for count in (500_000, 5_000_000):
        measure("-c", WRITE, path, str(count))
        seconds, memory, table = measure(
            "-m", "credxl", "run", "triangle", *(f"{path}#{name}" for name in ("Loss", "Paid", "Amount"))
        )
        peer_seconds, peer_memory, corner = measure("-c", PEER, path)
        assert abs(float(table.splitlines()[1].split(",")[-1]) / float(corner) - 1) < 1e-9, "the answers differ"
        print(f"{count:,} rows: {seconds:.1f} s and {memory:.2f} GB, ", end="")
        print(f"{seconds / peer_seconds:.1f} and {memory / peer_memory:.1f} times pandas")
        times.append(seconds)
    print(f"Ten times the rows take {times[1] / times[0]:.1f} times as long.")
