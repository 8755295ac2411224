"""Each command prints each warning once."""

from pathlib import Path

import pytest

from credxl import samples
from tests.support import labelled
from tests.support.books import Draft

DEVELOPED = "Warning: every origin has reached the last age, so only a tail can give a reserve."


@pytest.mark.parametrize("flags", [(), ("--show", "notes"), ("--show", "warnings"), ("--show", "notes", "-o", "a.csv")])
def test_run(credxl, flags):
    run = credxl("run", "cl_reserve", "{100,150;200,300}", *flags)
    assert run.exit_code == 0 and (run.stdout + run.stderr).count(DEVELOPED) == 1
    assert (DEVELOPED in run.stderr) == (len(flags) != 2)


@pytest.mark.parametrize(
    ("formulas", "cells"),
    [
        (['=CRED_CL_RESERVE(A1:B2,,"notes")'], "Data!E1"),
        (
            ["=SUM(CRED_CL_RESERVE(A1:B2),CRED_CL_FACTORS(A1:B2))", '=CRED_CL_RESERVE(A1:B2,,"notes")', "=reserves"],
            "Data!E1 and 2 more cells",
        ),
    ],
)
def test_refresh(credxl, formulas, cells):
    draft = Draft().cells("A1", [[100, 150], [200, 300]])
    draft.book.define_name("reserves", "=CRED_CL_RESERVE(Data!$A$1:$B$2)")
    for column, formula in zip("EFG", formulas, strict=False):
        draft.spill(f"{column}1", formula)
    Path("book.xlsx").write_bytes(draft.bytes())
    run = credxl("refresh", "book.xlsx")
    assert (run.exit_code, run.stderr) == (0, f"{cells}: {DEVELOPED}\n")


def write_triangle(rows):
    Path("paid.csv").write_text("\n".join(",".join(str(cell or "") for cell in row) for row in rows))


@pytest.mark.slow
def test_new_and_a_refresh_of_what_it_wrote(credxl):
    rows = labelled(samples.TAYLOR_ASHE, range(2016, 2026), range(12, 121, 12), "AY")
    rows[2][3] = None
    rows.insert(1, ["Prior", *[5000] * 10])
    write_triangle(rows)
    for run in (credxl("new", "reserves", "paid.csv", "-o", "book.xlsx"), credxl("refresh", "book.xlsx")):
        assert "Warning" not in run.stdout
        assert run.stderr.count("holds nothing for those origins") == run.stderr.count("are unknown, not nil") == 1
    assert run.stderr.startswith("Warnings!B5: Warning: ")


def test_new_has_no_use_for_strict(credxl):
    write_triangle(labelled(samples.TAYLOR_ASHE))
    run = credxl("new", "reserves", "paid.csv", "-o", "book.xlsx", "--options", "strict=TRUE")
    assert run.exit_code == 2 and "strict is for formulas" in run.stderr
