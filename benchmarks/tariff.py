"""CRED_TARIFF on 100,000 rows and five factors, from cells to cells, beside statsmodels' GLM. The aim is 10 times."""

import sys

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from munich import best_times

import credxl

AIM, TOLERANCE = 10, 1e-6
CLASSES = {"zone": 20, "vehicle": 15, "age": 10, "bonus": 7, "use": 3}


def policies(rows=100_000):
    """Claim frequencies and pure premiums. Age and bonus go together, as they do in a real portfolio."""
    random = np.random.default_rng(5)
    codes = {name: random.integers(0, size, rows) for name, size in CLASSES.items()}
    codes["bonus"] = np.clip(codes["age"] - random.integers(0, 4, rows), 0, CLASSES["bonus"] - 1)
    mean = 0.1 * np.prod([random.lognormal(0, 0.3, CLASSES[name])[line] for name, line in codes.items()], axis=0)
    years = random.uniform(0.1, 3, rows)
    claims = random.poisson(mean * years)
    labels = {name: [f"{name} {code}" for code in line] for name, line in codes.items()}
    return pd.DataFrame(labels).assign(years=years, frequency=claims / years, cost=random.gamma(claims, 900) / years)


def compare(rows, ratio, power, family):
    cells = [[list(names), *rows[list(names)].to_numpy().tolist()] for names in (CLASSES, [ratio], ["years"])]

    def own():
        return credxl.call("CRED_TARIFF", *cells, "premium", f"variance_power={power}")

    def from_frame():
        return credxl.credibility.tariff(rows[list(CLASSES)], rows[ratio], rows.years, variance_power=power).premium

    def peer():
        return smf.glm(f"{ratio} ~ {' + '.join(CLASSES)}", rows, family=family, var_weights=rows.years).fit().mu

    expected = peer()
    gap = max(np.abs(np.ravel(work()) / expected - 1).max() for work in (own, from_frame))
    peer_seconds, *own_seconds = best_times(peer, own, from_frame)
    for source, seconds in zip(("cells", "a DataFrame"), own_seconds, strict=True):
        print(
            f"tariff of {ratio} from {source}: {peer_seconds / seconds:.1f}x statsmodels (aim {AIM}x); "
            f"{seconds:.3f} s against {peer_seconds:.2f} s; "
            f"answers {'agree' if gap <= TOLERANCE else 'DIFFER'} to {gap:.0e}"
        )
    return gap <= TOLERANCE


def main():
    rows = policies()
    models = (("frequency", 1, sm.families.Poisson()), ("cost", 1.5, sm.families.Tweedie(var_power=1.5)))
    agreed = [compare(rows, *model) for model in models]
    sys.exit(not all(agreed))


if __name__ == "__main__":
    main()
