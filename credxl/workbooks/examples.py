"""The ready-made workbooks. `python -m credxl.workbooks.examples workbook` writes them to that folder."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from credxl.hosts.disk import write_file
from credxl.workbooks.demo import build_demo
from credxl.workbooks.pricing.build import build_pricing
from credxl.workbooks.pricing.source import PricingData
from credxl.workbooks.reserves.example import YEARS, build_example, example_listing
from credxl.workbooks.self_test import build_self_test
from credxl.workbooks.writing.writer import faultless


def example_pricing() -> PricingData:
    # numpy promises the same numbers from a seed only for its older generator.
    random = np.random.RandomState(5)
    regions, vehicles = (
        {"North": -0.09, "East": 0.1, "South": 0.03, "West": -0.03},
        {"Car": -0.06, "Van": 0.02, "Lorry": 0.12},
    )
    cells = [(region, vehicle) for region in regions for vehicle in vehicles]
    weights = np.round(random.lognormal(4.6, 0.9, (len(cells), 1)) * 1.04 ** np.arange(6))
    means = np.array([[0.68 + regions[region] + vehicles[vehicle]] for region, vehicle in cells])
    trends = random.normal(0.008, 0.015, means.shape) * np.arange(-2.5, 3)
    ratios = means + trends + random.normal(0, 1.7, weights.shape) / np.sqrt(weights)
    return PricingData(
        risks=[f"{region} {vehicle.lower()}" for region, vehicle in cells],
        periods=range(2020, 2026),
        values=ratios.round(3).tolist(),
        weights=weights.tolist(),
        groups={"Region": [region for region, _ in cells], "Vehicle": [vehicle for _, vehicle in cells]},
        losses=random.lognormal(7.6, 1.1, 150).round().tolist(),
        source="Simulated loss ratios of an invented motor portfolio.",
        by_risk={
            "current": (means[:, 0] * random.uniform(0.85, 1.12, len(cells))).round(2).tolist(),
            "next_weight": (weights[:, -1] * 1.04).round().tolist(),
        },
        settings={"trend": 0.01, "cap": 1.1, "target_change": 0.04, "max_change": 0.1},
    )


EXAMPLES: dict[str, Callable[[Path], bytes]] = {
    "credxl-demo.xlsx": build_demo,
    "reserve-review.xlsx": lambda path: faultless(build_example(path), path),
    "pricing.xlsx": lambda path: faultless(build_pricing(example_pricing(), path), path),
    "self-test.xlsx": lambda path: faultless(build_self_test(path), path),
}


def _as_text(rows: Iterable[Iterable[object]]) -> bytes:
    lines = (",".join(f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in row) for row in rows)
    return "".join(f"{line}\n" for line in lines).encode()


def data_files() -> dict[str, bytes]:
    """Those of the manual's walk-throughs."""
    fleets = example_pricing()
    rows: list[list[object]] = [["Region", "Vehicle", "Year", "Loss ratio", "Exposure", "Current rate"]]
    for risk, (ratios, weights) in enumerate(zip(fleets.values, fleets.weights, strict=True)):
        groups, current = [labels[risk] for labels in fleets.groups.values()], fleets.by_risk["current"][risk]
        rows += [[*groups, *cells, current] for cells in zip(fleets.periods, ratios, weights, strict=True)]
    return {"fleets.csv": _as_text(rows)} | {f"claims-{year}.csv": _as_text(example_listing(year)) for year in YEARS}


if __name__ == "__main__":
    for name, build in EXAMPLES.items():
        write_file(target := Path(sys.argv[1], name), build(target))
    for name, content in data_files().items():
        write_file(Path(sys.argv[1], name), content)
