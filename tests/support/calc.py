"""Real headless LibreOffice Calc, with a profile of its own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SOFFICE = shutil.which("soffice")
needs_calc = pytest.mark.skipif(SOFFICE is None, reason="LibreOffice Calc is not installed")
_ALWAYS_RECALCULATE = (
    '<item oor:path="/org.openoffice.Office.Calc/Formula/Load"><prop oor:name="OOXMLRecalcMode" oor:op="fuse">'
    "<value>0</value></prop></item></oor:items>"
)


def run_calc(profile, *arguments):
    command = [SOFFICE, f"-env:UserInstallation={profile.as_uri()}", "--headless", *map(str, arguments)]
    # With a virtual environment's python3 first on the path, LibreOffice takes that for its own and finds no uno.
    folders = [folder for folder in os.get_exec_path() if not Path(folder, "..", "pyvenv.cfg").exists()]
    environment = os.environ | {"PATH": os.pathsep.join(folders)}
    subprocess.run(command, check=True, capture_output=True, timeout=90, env=environment)


def make_profile(profile):
    run_calc(profile, "--terminate_after_init")
    settings = profile / "user" / "registrymodifications.xcu"
    settings.write_text(
        settings.read_text(encoding="utf-8").replace("</oor:items>", _ALWAYS_RECALCULATE), encoding="utf-8"
    )
    return profile


def saved_by_calc(profile, content, folder, form="xlsx"):
    source = Path(folder, "book.xlsx")
    source.write_bytes(content)
    run_calc(profile, "--convert-to", form, "--outdir", source.parent / "saved", source)
    return (source.parent / "saved" / f"book.{form}").read_bytes()
