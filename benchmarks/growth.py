"""How time and memory grow with ten times the data, and what the hosts add to a call."""

import sys
import timeit
import tracemalloc
from pathlib import Path

import data
import numpy as np
from python_sides import CELLS, PRIOR

from credxl import bayes, call, credibility, losses, reserving

ROOT = Path(__file__).parents[1]
# A function, its arguments at a given size, and the smaller size.
FAMILIES = {
    "Bühlmann-Straub, risks": (credibility.buhlmann_straub, data.experience, 100_000),
    "Hierarchy, risks": (credibility.hierarchy, lambda size: data.classified(size, (20, 500)), 10_000),
    "Regression, risks": (credibility.regression, data.trending, 1000),
    "Bounds, policies": (bayes.premium_bounds, lambda size: (*data.policies(size), "poisson", PRIOR, 0.1), 10_000),
    "Mack, triangles": (reserving.mack, lambda size: [np.array([CELLS] * size, dtype=float)], 1000),
    "Range, triangles": (reserving.reserve_range, lambda size: [np.array([CELLS] * size, dtype=float), 7e6], 1000),
    "Bootstrap, draws": (lambda draws: reserving.bootstrap(CELLS, draws=draws), lambda size: [size], 10_000),
    "Loss fit, losses": (losses.fit, lambda size: (np.random.default_rng(1).gamma(2, 500, size), "gamma"), 50_000),
}


def best(function, *arguments, repeat=5):
    return min(timeit.repeat(lambda: function(*arguments), number=1, repeat=repeat))


def cost(function, arguments):
    seconds = best(function, *arguments, repeat=3)
    tracemalloc.start()
    function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def main():
    for title, (function, arguments, size) in FAMILIES.items():
        small, large = (cost(function, arguments(count)) for count in (size, 10 * size))
        print(f"{title}, {size:,} to {10 * size:,}: time x{large[0] / small[0]:.1f}, memory x{large[1] / small[1]:.1f}")
    print(f"CRED_RESERVE_RANGE with exposure: {1000 * best(call, 'CRED_RESERVE_RANGE', CELLS, 7e6, repeat=200):.1f} ms")
    incurred = [[amount and 1.05 * amount for amount in row] for row in CELLS]
    forecast = best(call, "CRED_RESERVE_FORECAST", CELLS, incurred, 7e6, "us_other_liability", repeat=200)
    print(
        f"CRED_RESERVE_FORECAST with all inputs: {forecast / best(call, 'CRED_MACK', CELLS, repeat=200):.1f} times Mack"
    )
    for kind in ("all", "unimodal"):
        problem = *data.policies(2000), "poisson", PRIOR, 0.1, kind
        net, variance = (best(bayes.premium_bounds, *problem, principle) for principle in ("net", "variance"))
        print(f"Bounds, {kind}: the variance principle takes {variance / net:.0f} times as long as the net one")

    # The tests know how to load xlwings' Windows server elsewhere.
    sys.path.insert(0, str(ROOT))
    from tests.support.excel import xlwings_as_on_windows

    with xlwings_as_on_windows() as server:
        through = best(server.XLPython().CallUDF, "credxl.udfs", "CRED_MACK", (tuple(map(tuple, CELLS)),), repeat=500)
    direct = best(call, "CRED_MACK", CELLS, repeat=500)
    print(
        f"CRED_MACK through xlwings' CallUDF, without COM: {1000 * through:.1f} ms, {through / direct:.2f} times call"
    )


if __name__ == "__main__":
    main()
