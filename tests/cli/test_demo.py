import re
from pathlib import Path

import pytest

from tests.support import HACHEMEISTER_PREMIUMS
from tests.support.books import parts, stored


def test_demo_prints_what_the_workbook_stores(credxl):
    run = credxl("demo")
    assert run.exit_code == 0
    assert re.findall(r"State \d.* (\S+)", run.stdout) == ["2055.17", "1523.71", "1793.44", "1442.97", "1603.29"]
    assert run.stdout.split()[-1] == "18,680,856"
    content = Path("credxl-demo.xlsx").read_bytes()
    assert stored(content, "E7:E11", "Premiums") == pytest.approx(HACHEMEISTER_PREMIUMS, rel=1e-12)
    assert stored(content, "E14", "Premiums") == pytest.approx(stored(content, "E15", "Premiums"), rel=1e-12)
    assert b">CRED_CHAIN_LADDER(paid)</f>" in parts(content)["xl/worksheets/sheet2.xml"]


def test_demo_leaves_an_earlier_one_alone(credxl):
    Path("credxl-demo.xlsx").write_text("edited")
    assert "credxl-demo-2.xlsx" in credxl("demo").stdout
    assert Path("credxl-demo.xlsx").read_text() == "edited"
