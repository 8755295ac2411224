import dataclasses
import subprocess
import sys
from pathlib import Path

import pytest

from credxl.formulas import FORMULAS
from credxl.hosts.excel import addin, doctor, environment, modules


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """A Windows user's folders and DLLs. Returns the environment, to be spoilt."""
    monkeypatch.setenv("APPDATA", str(tmp_path / "AppData" / "Roaming"))
    monkeypatch.setattr(environment, "on_windows", lambda: True)
    current = dataclasses.replace(environment.current_environment(), dll_folder=str(tmp_path))
    monkeypatch.setattr(environment, "current_environment", lambda: current)
    monkeypatch.setattr(doctor, "_PROBE", "print([[1.5]])")
    for bits in (32, 64):
        (tmp_path / current.dll_name(bits)).touch()
    return current


STARTUP = Path("AppData/Roaming/Microsoft/Excel/XLSTART")


def assert_fault(run, finding, remedy):
    assert run.exit_code == 1
    lines = run.stdout.splitlines()
    index = next(index for index, line in enumerate(lines) if line.startswith("fault") and finding in line)
    assert remedy in lines[index + 1]


def test_install_check_and_uninstall_in_a_folder(credxl):
    assert credxl("install", "--dir", "add ins").exit_code == 0
    assert [path.name for path in Path("add ins").iterdir()] == ["credxl.xlam"]
    run = credxl("doctor", "--dir", "add ins")
    assert (run.exit_code, "calculates a test formula" in run.stdout) == (0, True)
    assert "Removed" in credxl("uninstall", "--dir", "add ins").stdout
    assert "no add-in" in credxl("uninstall", "--dir", "add ins").stdout


def test_without_windows_a_folder_is_needed(credxl, monkeypatch):
    monkeypatch.setattr(environment, "on_windows", lambda: False)
    run = credxl("install")
    assert (run.exit_code, "--dir" in run.stderr) == (2, True)


def test_install_into_the_startup_folder(credxl, windows):
    assert_fault(credxl("doctor"), "no add-in", "credxl install")
    credxl("install")
    assert (STARTUP / "credxl.xlam").is_file()
    assert credxl("doctor").exit_code == 0
    credxl("uninstall")
    assert not list(STARTUP.iterdir())


@pytest.mark.parametrize("change", [{"interpreter": r"C:\old\pythonw.exe"}, {"xlwings": "0.30.0"}, {"credxl": "0.0.1"}])
def test_addin_built_for_something_else(credxl, windows, change):
    addin.install(STARTUP, dataclasses.replace(windows, **change))
    assert_fault(credxl("doctor"), *change.values(), "credxl install")


def test_addin_that_lacks_a_formula(credxl, windows, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(modules, "FORMULAS", dict(list(FORMULAS.items())[:-1]))
        credxl("install")
    assert_fault(credxl("doctor"), "formulas differ", "credxl install")


def test_damaged_addin(credxl, windows):
    credxl("install")
    (STARTUP / "credxl.xlam").write_bytes(b"PK")
    assert_fault(credxl("doctor"), "cannot be read", "credxl install")


def test_missing_dll(credxl, windows):
    Path(windows.dll_name(64)).unlink()
    assert_fault(credxl("doctor"), windows.dll_name(64), "--force-reinstall")


@pytest.mark.parametrize(
    ("path", "finding", "remedy"),
    [
        (r"C:\Program Files\WindowsApps\Python\pythonw.exe", "Microsoft Store", "python.org"),
        (r"C:\$(x)\pythonw.exe", "cannot start", "plain name"),
    ],
)
def test_unusable_interpreter(credxl, windows, monkeypatch, path, finding, remedy):
    monkeypatch.setattr(environment, "current_environment", lambda: dataclasses.replace(windows, interpreter=path))
    assert_fault(credxl("doctor"), finding, remedy)


def test_store_office_and_defender(credxl, windows, monkeypatch):
    Path("AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    monkeypatch.setattr(doctor, "_registry_value", lambda key, name: "1")
    run = credxl("doctor")
    assert_fault(run, "Office is from the Microsoft Store", "desktop version")
    assert_fault(run, "Defender", "administrator")


def test_missing_package_and_broken_python(credxl, windows, monkeypatch):
    monkeypatch.setattr(doctor, "_PACKAGES", ["absent-package"])
    monkeypatch.setattr(doctor, "_PROBE", "import absent_module")
    run = credxl("doctor")
    assert_fault(run, "absent-package", "pip install absent-package")
    assert_fault(run, "absent_module", "afresh")


def test_an_xlwings_that_starts_its_server_differently(credxl, monkeypatch, tmp_path):
    (tmp_path / "xlwings.bas").write_text('Declare Function XLPyDLLActivateAuto Lib "xlwings64-9.dll" () As Long')
    monkeypatch.setattr(environment, "_xlwings_folder", lambda: tmp_path)
    run = credxl("install", "--dir", "out")
    assert (run.exit_code, "pip install" in run.stderr) == (2, True)


def test_install_does_not_import_xlwings(tmp_path):
    script = (
        "import sys; from credxl.cli import main; main(['install', '--dir', '.'], standalone_mode=False);"
        "sys.exit('xlwings' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 0
