"""The Python that an add-in is built for. xlwings is read as files, since importing it has side effects on Windows."""

import importlib.util
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from credxl._version import __version__
from credxl.errors import FileError

# How xlwings' own VBA module declares the DLL function that starts its server.
_ACTIVATE = re.compile(
    r'Function XLPyDLLActivateAuto Lib "xlwings64-(?P<version>[\w.]+)\.dll" '
    r'\(ByRef \w+ As Variant, Optional ByVal \w+ As String = "", Optional ByVal \w+ As Long = 1\) As Long'
)
REINSTALL_XLWINGS = f'Run: "{sys.executable}" -m pip install --force-reinstall "xlwings>=0.37.8,<0.38"'


@dataclass(frozen=True)
class Environment:
    interpreter: str
    dll_folder: str
    xlwings: str
    credxl: str = __version__

    def dll_name(self, bits: int) -> str:
        return f"xlwings{bits}-{self.xlwings}.dll"

    @property
    def command(self) -> str:
        """What the DLL runs, with the server's identity in place of $(CLSID).

        -P keeps Excel's current folder off sys.path, or a stray xlwings.py beside a workbook would be run.
        """
        return f'"{self.interpreter}" -P -c "import xlwings; xlwings.serve(\'$(CLSID)\')"'


def on_windows() -> bool:
    return sys.platform == "win32"


def current_environment() -> Environment:
    # Not resolved: a virtual environment's interpreter may be a link out of it.
    interpreter = Path(sys.executable)
    windowless = interpreter.with_name("pythonw.exe")
    package = _xlwings_folder()
    version = _dll_version(package)
    # pip puts the DLLs in the root of whatever xlwings went into: a virtual environment, Python itself or a user site.
    folders = [Path(sys.prefix), interpreter.parent, *package.parents[:3]]
    folder = next((folder for folder in folders if (folder / f"xlwings64-{version}.dll").is_file()), folders[0])
    return Environment(str(windowless if windowless.is_file() else interpreter), str(folder), version)


def _xlwings_folder() -> Path:
    specification = importlib.util.find_spec("xlwings")
    if specification is None or specification.origin is None:
        raise FileError(f"xlwings is not installed. {REINSTALL_XLWINGS}")
    return Path(specification.origin).parent


def _dll_version(package: Path) -> str:
    module = package / "xlwings.bas"
    match = _ACTIVATE.search(module.read_text(encoding="latin-1")) if module.is_file() else None
    if match is None:
        raise FileError(f"This xlwings does not start its server in the way that credxl knows. {REINSTALL_XLWINGS}")
    return match["version"]


def startup_folder() -> Path:
    """The folder whose add-ins Excel loads for this user. It is trusted by default."""
    if not on_windows() or "APPDATA" not in os.environ:
        raise FileError(
            "The add-in runs only in Excel for Windows. Here, calculate workbooks with credxl refresh, "
            "or name a folder for the add-in with --dir."
        )
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART")
