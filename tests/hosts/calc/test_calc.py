import re
import runpy
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from credxl.cli import main
from credxl.workbooks.examples import EXAMPLES, YEARS
from tests.support import ROOT, SMALL
from tests.support.books import Draft, all_values, assert_same_values, pack, parts, stored
from tests.support.calc import make_profile, needs_calc, saved_by_calc
from tests.support.review import REAL_DATA, Opened, real_review, type_into

pytestmark = [needs_calc, pytest.mark.slow]
OWN_MACRO = (
    '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" script:language="StarBasic">'
    "Function MINE(x)\nMINE = x + 1\nEnd Function</script:module>"
)


def credxl(command, profile):
    return CliRunner().invoke(main, [command, "--libreoffice", "--dir", str(profile)], catch_exceptions=False)


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    profile = make_profile(tmp_path_factory.mktemp("calc") / "profile")
    (profile / "user/basic/Standard/Module1.xba").write_text(OWN_MACRO, encoding="utf-8")
    return profile


@pytest.fixture(scope="module")
def profile(untouched):
    copy = Path(shutil.copytree(untouched, untouched.with_name("with credxl")))
    assert credxl("install", copy).exit_code == 0
    return copy


def without_results(content):
    """So that no value can be left over from credxl refresh."""
    named = parts(content)
    for name in [name for name in named if re.fullmatch(r"xl/worksheets/\w+\.xml", name)]:
        named[name] = re.sub(rb"</f><v[ >].*?</v>", b"</f>", named[name])
    return pack(named)


@pytest.mark.parametrize("name", EXAMPLES)
def test_calc_recalculates_each_shipped_workbook_to_the_same_values(profile, tmp_path, name):
    shipped = (ROOT / "workbook" / name).read_bytes()

    saved = saved_by_calc(profile, without_results(shipped), tmp_path)
    values = all_values(saved)
    assert [cell for cell, value in values.items() if str(value).startswith(("#", "Err:"))] == []
    assert_same_values(saved, shipped, 1e-6)
    assert name != "self-test.xlsx" or values["Self-test!A4"] == "PASS"


def test_without_credxl_the_self_test_fails(untouched, tmp_path):
    content = saved_by_calc(untouched, (ROOT / "workbook/self-test.xlsx").read_bytes(), tmp_path)
    assert stored(content, "A4", "Self-test") == "FAIL"


def test_a_review_that_is_typed_in_and_saved_by_calc_rolls_forward(profile, tmp_path):
    last, following = tmp_path / "last.xlsx", tmp_path / "next.xlsx"
    data = [str(ROOT / "workbook" / f"claims-{year}.csv") for year in YEARS]
    assert CliRunner().invoke(main, ["new", "reserves", data[0], "-o", str(last)]).exit_code == 0
    entries = {"paid_tail_1": "exponential", ("paid_struck", 2, (1, 0)): "x", ("paid_latest_periods", 2): 4}
    entries |= {("paid_own_factors", 2, 0): "Without high and low", ("incurred_usual_average", 2): "Least squares"}
    entries |= {("paid_chain_ladder_weight", 1, -1): None, ("paid_de_vylder_weight", 1, -1): 0.5}
    refreshed = type_into(last, entries)
    last.write_bytes(saved_by_calc(profile, without_results(last.read_bytes()), tmp_path))
    assert [Opened(last)[name] for name in ("total_unpaid", "total_liability", "status")] == pytest.approx(
        [refreshed[name] for name in ("total_unpaid", "total_liability", "status")]
    )
    run = CliRunner().invoke(main, ["roll", str(last), data[1], "-o", str(following)])
    assert run.exit_code == 0 and "Not carried" not in run.output
    assert Opened(following)["prior_unpaid"] == pytest.approx(refreshed["total_unpaid"])


@pytest.mark.parametrize("name", REAL_DATA)
def test_calc_agrees_with_refresh_on_real_reviews(profile, tmp_path, name):
    content = real_review(name)
    assert_same_values(saved_by_calc(profile, without_results(content), tmp_path), content, 1e-6)


def test_without_credxl_the_booked_figure_stands(untouched, tmp_path):
    shipped, saved = ROOT / "workbook/reserve-review.xlsx", tmp_path / "saved.xlsx"
    saved.write_bytes(saved_by_calc(untouched, without_results(shipped.read_bytes()), tmp_path))
    for name in ("total_unpaid", "total_ulae", "total_discounting", "experience"):
        assert Opened(saved)[name] == pytest.approx(Opened(shipped)[name])
    assert "Without the add-in" in Opened(saved)["status"]


def test_failures_arguments_and_the_user_s_own_macro(profile, tmp_path):
    draft = Draft().cells("A1", SMALL).cells("A5", [["Zoë", 1, 3], ["B", 5, 7]]).formula("E1", "=MINE(1)")
    draft.spill("F1:F2", '=CRED_CL_RESERVE(A1:C3,"avrage=simple")').formula("G1", "=SUM(F1:F2)")
    draft.formula("H1", '=CRED_CHAIN_LADDER(A1:C3,,"total_reserve",Z1)').formula(
        "I1", '=CRED_TVAR(0.9,"pareto2(shape=1,scale=1)")'
    )
    draft.spill("J1:J2", '=CRED_BS(A5:C6,,"risk")').formula("K1", "=CRED_VERSION(1)")
    content = saved_by_calc(profile, draft.bytes(), tmp_path)
    assert stored(content, "E1:K1") == [2, "#VALUE!", "#VALUE!", pytest.approx(224), "#NUM!", "Zoë", "#VALUE!"]
    assert "Did you mean average?" in stored(content, "F2")


def test_a_script_that_cannot_run_gives_an_error_and_not_a_blank(profile, tmp_path):
    copy = Path(shutil.copytree(profile, tmp_path / "profile"))
    (copy / "user/Scripts/python/credxl_bridge.py").unlink()
    draft = Draft().cells("A1", SMALL).spill("E1:E3", "=CRED_CL_RESERVE(A1:C3)").formula("F1", "=SUM(E1:E3)")
    assert stored(saved_by_calc(copy, draft.bytes(), tmp_path), "E1:F1") == ["#VALUE!"] * 2


def test_a_dead_worker_is_restarted(profile):
    bridge = runpy.run_path(str(profile / "user/Scripts/python/credxl_bridge.py"))
    for _ in range(2):
        assert bridge["call"]("CRED_CL_FACTORS", [SMALL], False) == ((1.5, 1.1),)
        bridge["_workers"][0].kill()
    bridge["COMMAND"][0] += "-gone"
    assert "cannot reach Python" in bridge["call"]("CRED_VERSION", [], False)[1][0]


def test_uninstall_restores_the_profile(untouched, tmp_path):
    copy = Path(shutil.copytree(untouched, tmp_path / "profile"))
    for command in ("install", "install", "uninstall"):
        assert credxl(command, copy).exit_code == 0
    assert contents(copy) == contents(untouched)
    (copy / ".lock").touch()
    assert "LibreOffice is running" in credxl("install", copy).output
    assert "Start LibreOffice once" in credxl("install", tmp_path).output
