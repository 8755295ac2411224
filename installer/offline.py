"""Prepares a folder from which credxl installs on Windows without a network. It runs on any system that has one."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

SOURCE = Path(__file__).absolute().parents[1]
# pip judges a requirement's conditions by the computer that it runs on, so what only Windows needs is named here.
WINDOWS_ONLY = ("pywin32", "tzdata", "colorama")


def requirements() -> tuple[list[str], list[str]]:
    """xlwings, and the rest. On a Mac, pip would add to the first a library that does not exist for Windows."""
    listed = tomllib.loads((SOURCE / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    xlwings = [line for line in listed if line.startswith("xlwings")]
    return xlwings, [*(line for line in listed if line not in xlwings), *WINDOWS_ONLY]


def prepare(folder: Path, python: str) -> None:
    """Nothing is written to the folder until every download has succeeded."""
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    for_windows = ["--platform=win_amd64", f"--python-version={python}", "--only-binary=:all:"]
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, "credxl")
        wheels = draft / "wheels"
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", str(wheels), str(SOURCE)], check=True)
        xlwings, others = requirements()
        for wanted in (["--no-deps", *xlwings], others):
            subprocess.run([*pip, "download", *for_windows, "--dest", str(wheels), *wanted], check=True)
        (wheels / "python.txt").write_text(f"{python}\n", newline="\r\n")
        (draft / "installer").mkdir()
        for name in ("install.cmd", "installer/install.py", "README.md", "CHANGELOG.md", "LICENSE"):
            shutil.copy(SOURCE / name, draft / name)
        for name in ("workbook", "docs"):
            shutil.copytree(SOURCE / name, draft / name, ignore=shutil.ignore_patterns("*.py", "__pycache__", "~$*"))
        shutil.copytree(draft, folder, dirs_exist_ok=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder")
    parser.add_argument("--python", default="3.13", help="the version of Python on the computers that it is for")
    given = parser.parse_args()
    if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", given.python):
        parser.error(f"--python is {given.python}. Give a version from 3.11 on, such as 3.13.")
    if given.folder.is_file() or any(given.folder.glob("*")):
        parser.error(f"{given.folder} is in use. Name a new folder.")
    try:
        prepare(given.folder, given.python)
    except (subprocess.CalledProcessError, OSError) as error:
        reason = error if isinstance(error, OSError) else "pip failed, and its reason is above."
        sys.exit(f"{given.folder} was not prepared: {reason}")
    print(f"Copy {given.folder} to a computer with Python {given.python}, and double-click install.cmd in it.")
