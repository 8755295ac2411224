"""A full recalculation of a reserve review's CRED_ formulas, through xlwings' CallUDF as the add-in makes them.

python benchmarks/review_in_excel.py [REVIEW.xlsx]

The engine finds the calls and their arguments. Excel's own formulas, VBA and COM are not in the time.
"""

import sys
import timeit
from collections import Counter
from pathlib import Path
from unittest import mock

from credxl.hosts import evaluation
from credxl.hosts.engine.refresh import recalculate

ROOT = Path(__file__).resolve().parents[1]


def calls_of(path: Path) -> list[tuple[str, tuple[object, ...]]]:
    with mock.patch.object(evaluation, "evaluate", wraps=evaluation.evaluate) as watched:
        recalculate(path.read_bytes(), path)

    def as_com(grid: list[list[object]]) -> object:
        return grid[0][0] if len(grid) == len(grid[0]) == 1 else tuple(map(tuple, grid))

    return [(call.args[0], tuple(map(as_com, call.args[1]))) for call in watched.call_args_list]


def main(path: Path) -> None:
    calls = calls_of(path)
    # The tests know how to load xlwings' Windows server elsewhere.
    sys.path.insert(0, str(ROOT))
    from tests.support.excel import xlwings_as_on_windows

    with xlwings_as_on_windows() as server:
        python = server.XLPython()
        times = timeit.repeat(lambda: [python.CallUDF("credxl.udfs", *call) for call in calls], number=1, repeat=5)
    models = [call for call in calls if call[0] != "CRED_OPTIONS"]
    print(f"{path.name}: {len(calls)} calls in {min(times):.2f} s; {len(models) - len(set(models))} are made twice")
    print(", ".join(f"{count} {name}" for name, count in Counter(name for name, _ in calls).most_common()))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "workbook" / "reserve-review.xlsx")
