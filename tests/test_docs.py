import doctest
import re
import runpy

import pytest

from credxl.formulas import FORMULAS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_formula_reference_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert generator["PAGE"].read_text(encoding="utf-8") == generator["render"](), "run python docs/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_links_and_names(page):
    text = page.read_text(encoding="utf-8")
    flags = doctest.NORMALIZE_WHITESPACE
    assert not doctest.testfile(str(page), module_relative=False, optionflags=flags, encoding="utf-8").failed
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target
    assert set(re.findall(r"CRED_[A-Z_]*[A-Z]", text)) <= set(FORMULAS)
