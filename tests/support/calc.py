"""Real headless LibreOffice Calc, with a profile of its own."""

import os
import shutil
import subprocess
import sys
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
    # LibreOffice takes the first python3 on the path for its own, and finds no uno beside any but the system's.
    environment = os.environ | ({"PATH": os.defpath} if sys.platform == "linux" else {})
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
