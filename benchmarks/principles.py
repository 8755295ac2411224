"""Bounds under the variance, Esscher and exponential principles, as multiples of the net one's time. The aim is 5."""

import sys
import time

import numpy as np

from credxl import bayes

AIM, POLICIES, TURNS, AVERSION = 5, 20_000, 3, 0.1
KINDS = ("all", "unimodal", "symmetric_unimodal")
TILTED = ("esscher", "exponential")


def portfolios():
    """Each likelihood with a prior, distinct histories drawn from it, and the principles that it has."""
    random = np.random.default_rng(4)
    periods = random.uniform(1, 20, POLICIES)
    rates, chances = random.gamma(5, 0.5, POLICIES), random.beta(9, 3, POLICIES)
    gamma, beta = "gamma(shape=5, rate=2)", "beta(a=9, b=3)"
    models = [
        ("poisson", gamma, random.poisson(rates * periods), ("variance", *TILTED)),
        ("gamma(shape=3)", gamma, random.gamma(3 * periods, 1 / rates), ("variance",)),
        ("negative_binomial(size=3)", beta, random.negative_binomial(3 * periods, chances), ("variance",)),
        (
            "normal(variance=4)",
            "normal(mean=9, sd=1)",
            random.normal(9 * periods, np.sqrt(periods * (4 + periods))),
            TILTED,
        ),
        ("binomial(trials=5)", beta, random.binomial((5 * periods).astype(int), chances), ("variance", *TILTED)),
    ]
    return [((claims, periods, likelihood, prior), principles) for likelihood, prior, claims, principles in models]


def seconds(model, kind, principle):
    start = time.process_time()
    bayes.premium_bounds(*model, 0.1, kind, principle, AVERSION if principle in TILTED else None)
    return time.process_time() - start


def main():
    for model, principles in portfolios():
        if sys.argv[1:] and model[2].partition("(")[0] not in sys.argv:
            continue
        for kind in KINDS:
            turns = [[seconds(model, kind, principle) for principle in ("net", *principles)] for _ in range(TURNS)]
            net, *others = np.min(turns, axis=0)
            ratios = ", ".join(f"{name} {spent / net:.1f}x" for name, spent in zip(principles, others, strict=True))
            print(f"{model[2]}, {kind}: net {net:.3f} s; {ratios} (aim at most {AIM}x)", flush=True)


if __name__ == "__main__":
    main()
