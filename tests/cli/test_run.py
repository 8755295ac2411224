import csv
import importlib.util
import io
import json
import sys
import time
from pathlib import Path

import openpyxl
import pytest

from credxl.cli import progress
from credxl.files.results import as_table
from credxl.formulas import FORMULAS
from credxl.inputs.entries import as_text
from tests.support import ROOT, assert_matches_example

RISKY = ["=1+1", "+A1", "-x", "@x"]


@pytest.mark.parametrize("name", FORMULAS)
def test_every_example(credxl, name):
    arguments = []
    for place, value in enumerate(FORMULAS[name].example.arguments):
        if isinstance(value, list):
            with Path(f"{place}.csv").open("w", newline="") as stream:
                csv.writer(stream).writerows(value)
        arguments.append(f"{place}.csv" if isinstance(value, list) else as_text(value) or "-")
    assert credxl("run", name, *arguments, "-o", "out.json").exit_code == 0
    assert_matches_example(json.loads(Path("out.json").read_text(encoding="utf-8")), FORMULAS[name].example)


def test_literals_and_flags(credxl):
    assert credxl("run", "cdf", "{-1,0}", "normal(mean=-1, sd=1e-9)").stdout == "0.5,1\n"
    assert credxl("run", "cdf", "-1", "normal(mean=-1, sd=1)").stdout == "0.5\n"
    run = credxl("run", "chain_ladder", "{100,150;200,}", "--show", "total_reserve", "--options", "tail=2")
    assert run.stdout == "550\n"


def test_a_defined_name(credxl):
    released = ROOT / "tests/workbooks/released/0.1.0/reserve-review.xlsx"
    run = credxl("run", "mack", f"{released}#triangle", "--show", "total_se")
    assert round(float(run.stdout)) == 2_447_095


def test_every_triangle_of_the_cas_file(credxl):
    source = Path(importlib.util.find_spec("chainladder").origin).parent / "utils/data/clrd.csv"
    columns = (f"{source}#{name}" for name in ("GRNAME+LOB", "AccidentYear", "DevelopmentYear", "CumPaidLoss"))
    rows = list(csv.reader(io.StringIO(credxl("run", "segments", *columns, "--options", "cumulative=TRUE").stdout)))
    assert len(rows) == 1 + 775 + 1 and rows[0][:2] == ["GRNAME", "LOB"]


def test_warnings_and_errors_do_not_pass_unseen(credxl):
    run = credxl("run", "tvar", "99%", "pareto2(shape=0.8, scale=1)")
    assert (run.exit_code, run.stdout) == (1, "#NUM!\n") and "infinite" in run.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("mak", "1"), "Did you mean"),
        (("mack", "paid.csv"), "does not exist"),
        (("version", "--show", "notes"), "takes no --show"),
        (("mack", "{1,2;3,}", "--shwo", "notes"), "not a flag"),
        (("mack", "data.csv", "-o", "data.csv"), "one of the inputs"),
        (("version", "-o", "out.txt"), "must end in"),
    ],
)
def test_misuse(credxl, arguments, words):
    Path("data.csv").write_text("1,2\n3,\n")
    run = credxl("run", *arguments)
    assert run.exit_code == 2 and words in run.stderr


def test_text_stays_text_in_what_is_written(credxl):
    Path("data.csv").write_text(
        "".join(f"{label},{-place}.5,{-place}.25\n" for place, label in enumerate(RISKY, start=1))
    )
    rows = list(csv.reader(io.StringIO(credxl("run", "bs", "data.csv").stdout)))[1:]
    assert [row[0] for row in rows] == [f"'{label}" for label in RISKY] and rows[0][2] == "-1.375"
    credxl("run", "bs", "data.csv", "-o", "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(label, "s") for label in RISKY]


def test_the_table_for_a_terminal():
    rows = [["origin", "reserve", "z", "note"], [2021.0, 1234567.8, 0.5, None], ["Total", 5.25, 1 / 3, "a"]]
    assert as_table(rows).splitlines() == [
        "origin    reserve         z  note",
        "  2021  1,234,568  0.500000",
        " Total          5  0.333333  a",
    ]


def test_long_work_shows_progress_on_a_terminal(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(progress, "_INTERVAL", 0.001)
    with progress.progress() as stage:
        stage("Reading")
        for _ in range(1000):
            if "Reading" not in terminal.getvalue():
                time.sleep(0.01)
    assert "\rReading (" in terminal.getvalue() and terminal.getvalue().endswith(" \r")
