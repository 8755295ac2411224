"""Ruin for 20 reserves with Pareto claims, beside release 0.1 from the repository's history. The aim is 10 times."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import mpmath
import numpy as np

ROOT, RELEASE = Path(__file__).resolve().parents[1], "ed3d3a4"
AIM, TURNS, LOADING = 10, 3, 0.2
# The shape of a Pareto law from 0 with a scale of 1, and the largest reserve.
CASES = ((3, 50), (1.5, 1e5), (2.5, 1e3), (2.5, 1e5), (3.5, 1e4))
SIDE = """
import json, sys, time
from credxl import losses
reserves, law, loading = json.loads(sys.argv[1])
losses.ruin(1, law, loading)
start = time.process_time()
found = losses.ruin(reserves, law, loading).probability.tolist()
print(json.dumps([time.process_time() - start, found]))
"""


def run(folder, *arguments):
    command = [sys.executable, "-c", SIDE, json.dumps(arguments)]
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return json.loads(subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def exact(shape, reserve):
    """By Talbot's inversion of the transform in closed form."""

    def transform(s):
        ladder = mpmath.exp(s) * mpmath.expint(shape - 1, s)
        return ladder / (LOADING + s * ladder)

    with mpmath.workdps(25):
        return float(mpmath.invertlaplace(transform, reserve))


def main():
    with tempfile.TemporaryDirectory() as released:
        archive = subprocess.run(["git", "archive", RELEASE, "credxl"], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "x"], cwd=released, input=archive.stdout, check=True)
        for shape, largest in CASES:
            reserves, law = np.linspace(largest / 20, largest, 20).tolist(), f"pareto2(shape={shape}, scale=1)"
            turns = [[run(folder, reserves, law, LOADING) for folder in (ROOT, released)] for _ in range(TURNS)]
            (seconds, found), (old_seconds, old_found) = (min(side) for side in zip(*turns, strict=True))
            expected = [exact(shape, reserve) for reserve in reserves]
            error, old_error = (np.abs(np.divide(side, expected) - 1).max() for side in (found, old_found))
            print(
                f"{law} up to {largest:g}: {old_seconds / seconds:.0f}x the release (aim {AIM}x); "
                f"{seconds:.3f} s against {old_seconds:.2f} s; relative error {error:.0e} against {old_error:.0e}",
                flush=True,
            )


if __name__ == "__main__":
    main()
