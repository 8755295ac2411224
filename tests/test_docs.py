import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from credxl import samples
from credxl.cli import main
from credxl.formulas import FORMULAS
from credxl.hosts.engine.refresh import recalculate
from tests.support import ROOT, labelled, refusal
from tests.support.books import Draft, stored
from tests.support.review import PEER_FOLDER

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
PAID = labelled(samples.TAYLOR_ASHE, range(2016, 2026), range(12, 121, 12), "Origin")
NAMED_RANGES = {
    "ratios": samples.HACHEMEISTER_RATIOS,
    "weights": samples.HACHEMEISTER_WEIGHTS,
    "paid": PAID,
    "premiums": [range(6_000_000, 8_500_000, 250_000)],
    "claims": [[count] for count in (5, 14, 22, 25, 31, 52)],
    "losses": [[loss] for loss in (820, 1450, 2300, 640, 9100, 3700, 1250)],
}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def with_examples(language, start=""):
    """The pages that have lines of one kind, each with those lines."""
    found = {
        page.name: [
            line
            for kind, text in blocks(page)
            for line in text.splitlines()
            if kind == language and line.startswith(start)
        ]
        for page in PAGES
    }
    return pytest.mark.parametrize("lines", [pytest.param(lines, id=name) for name, lines in found.items() if lines])


def test_the_formula_reference_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert generator["PAGE"].read_text(encoding="utf-8") == generator["render"](), "run python docs/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_python_examples_links_and_names(page):
    text = page.read_text(encoding="utf-8")
    flags = doctest.NORMALIZE_WHITESPACE
    assert not doctest.testfile(str(page), module_relative=False, optionflags=flags, encoding="utf-8").failed
    assert {kind for kind, _ in blocks(page)} <= {"pycon", "excel", "sh", "bat", "text"}
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    assert set(re.findall(r"CRED_[A-Z_]*[A-Z]", text)) <= set(FORMULAS)


@with_examples("excel")
def test_sheet_examples(lines):
    """A line is a formula, with the cell that holds it in front or its result behind an arrow."""
    draft, printed = Draft(), {}
    for name, rows in NAMED_RANGES.items():
        draft.cells("A1", rows, draft.book.add_worksheet(name))
        draft.book.define_name(name, f"={name}!$A$1:${chr(64 + len(rows[0]))}${len(rows)}")
    for place, line in enumerate(lines, start=1):
        cell, formula, result = re.fullmatch(r"(?:(\w+): )?(=.*?)\s*(?:→(.*))?", line).groups()
        assert cell or result
        draft.spill(cell or f"A{20 * place}", formula)
        if result:
            printed[f"A{20 * place}:Z{20 * place + 19}"] = result.split()
    content, report = recalculate(draft.bytes(), Path("book.xlsx"))
    assert not (report.failed or report.kept)
    for area, texts in printed.items():
        decimals = len(texts[0].partition(".")[2])
        values = [round(value, decimals) for value in stored(content, area) if value is not None]
        assert values == [float(text.replace(",", "")) for text in texts]


@with_examples("sh", "credxl ")
def test_command_examples(lines, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "workbook" / "credxl-demo.xlsx", "book.xlsx")
    for data in (ROOT / "workbook").glob("*.csv"):
        shutil.copy(data, ".")
    pd.DataFrame(PAID[1:], columns=PAID[0]).to_csv("paid.csv", index=False)
    pd.DataFrame({"Origin": range(2016, 2026), "Premium": NAMED_RANGES["premiums"][0]}).to_csv(
        "premiums.csv", index=False
    )
    claims = [
        (region, "Motor", 2016 + origin, 2016 + origin + age, paid)
        for region in ("North", "South")
        for origin, row in enumerate(samples.TAYLOR_ASHE)
        for age, paid in enumerate(row)
    ]
    pd.DataFrame(claims, columns=["Region", "Line", "Origin", "Year", "Paid"]).to_csv("claims.csv", index=False)
    experience = [
        (f"State {state + 1}", 2014 + year, ratio, samples.HACHEMEISTER_WEIGHTS[state][year])
        for state, row in enumerate(samples.HACHEMEISTER_RATIOS)
        for year, ratio in enumerate(row)
    ]
    pd.DataFrame(experience, columns=["State", "Year", "Ratio", "Weight"]).to_csv("experience.csv", index=False)
    Path("rates.csv").write_text("State,Rate\nState 1,2000\nState 2,1800\nState 3,1800\nState 4,1300\nState 5,1600\n")
    for line in lines:
        result = CliRunner().invoke(main, shlex.split(line)[1:], catch_exceptions=False)
        assert result.exit_code == 0, f"{line}\n{result.output}"


def test_the_message_that_the_manual_quotes():
    top, risks = ["Q1", "Q2", "Q3"], ["North", "South"]
    ratios, weights = (labelled(rows, risks, top) for rows in ([[1, 2, 3], [4, 5, 6]], [[1, 1, 1], [1, 1, -4]]))
    assert refusal("CRED_BS", ratios, weights) in (ROOT / "docs" / "using.md").read_text(encoding="utf-8")


def test_the_names_of_chainladder_python_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in PEER_FOLDER.rglob("*.py"))
    rows = [line.split("|") for line in (ROOT / "docs/from-r-and-python.md").read_text(encoding="utf-8").splitlines()]
    names = [name for row in rows if len(row) == 5 for name in re.findall(r"`(\w+)", row[2])]
    assert len(names) > 20 and [name for name in names if not re.search(rf"(class|def) {name}\b", source)] == []
