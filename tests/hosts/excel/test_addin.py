import re
import subprocess
import sys

import pyopenvba
import pytest
from pyopenvba.interpreter._parse import parse_module

from credxl.formulas import FORMULAS
from credxl.hosts.engine.addresses import read_area
from credxl.hosts.excel import addin
from credxl.hosts.excel.modules import SETTINGS, recorded_environment, vba_modules

# The reserved identifiers of [MS-VBAL] section 3.3.5.2.
RESERVED = """
abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec cdecl
cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare defbool defbyte
defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim do doevents double each
else elseif empty end endif enum eqv erase event exit false fix for friend function get global gosub goto if imp
implements in input inputb int integer is lbound len lenb let like lineinput lock long longlong longptr loop lset me
mod new next not nothing null on open option optional or paramarray preserve print private pset public put raiseevent
redim rem resume return rset scale seek select set sgn shared single spc static stop string sub tab then to true type
typeof ubound unlock until variant wend while with withevents write xor
"""


def analyse(path):
    command = [sys.executable, "-m", "pyvbaanalysis", "--whole-project", str(path)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_pyvbaanalysis_has_nothing_to_say(addin_path):
    run = analyse(addin_path)
    assert run.returncode == 0, run.stdout + run.stderr


def test_pyvbaanalysis_would_notice_a_fault(tmp_path, environment, monkeypatch):
    modules = vba_modules(environment)
    modules["CredxlFormulas"] = modules["CredxlFormulas"].replace("CredxlCall(", "CredxlCal(", 1)
    monkeypatch.setattr(addin, "vba_modules", lambda _: modules)
    assert "CredxlCal" in analyse(addin.install(tmp_path, environment)).stdout


def test_pyopenvba_finds_the_file_sound_and_parses_every_module(addin_path, environment):
    assert not pyopenvba.check_file(addin_path).issues
    modules = addin.read_modules(addin_path)
    for name, source in vba_modules(environment).items():
        assert modules[name] == source
        assert source.isascii()
        assert max(map(len, source.splitlines())) < 1024
        assert parse_module(source, name=name).procedures


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_names_are_legal_in_vba(formula):
    names = [formula.name, *(argument.name for argument in formula.arguments)]
    assert len({name.lower() for name in names}) == len(names)
    for name in names:
        assert re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,254}", name)
        # xlwings reserves "caller", and the wrappers use "given".
        assert name.lower() not in [*RESERVED.split(), "caller", "given"]
    assert read_area(formula.name) is None


def test_only_the_formulas_show_in_excel(environment):
    visible = "".join(source for source in vba_modules(environment).values() if "Option Private Module" not in source)
    assert set(re.findall(r"^(?:Public )?(?:Function|Sub) (\w+)", visible, re.MULTILINE)) == {*FORMULAS, "Auto_Open"}


def test_the_addin_records_what_it_was_built_for(addin_path, environment):
    assert recorded_environment(addin.read_modules(addin_path)[SETTINGS]) == environment
