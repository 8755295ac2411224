"""Building credxl.xlam, and putting it where Excel finds it."""

import tempfile
from pathlib import Path

from lxml import etree
from pyopenvba import ExcelFile

from credxl.errors import FileError
from credxl.hosts.engine.package import Package, sibling_tag
from credxl.hosts.excel.environment import Environment
from credxl.hosts.excel.modules import WRITTEN, vba_modules
from credxl.hosts.files import write_file

FILE_NAME = "credxl.xlam"
_RIBBON = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"


def build_addin(environment: Environment) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            for name, source in vba_modules(environment).items():
                project.add_module(name, source.replace("\n", "\r\n"))
            project.delete_module("Module1")
            book.save()
        return _with_ribbon(Package(path.read_bytes(), path))


def _with_ribbon(package: Package) -> bytes:
    part, relationships = "customUI/customUI14.xml", package.xml("_rels/.rels")
    package.store(part, etree.fromstring((WRITTEN / "ribbon.xml").read_bytes()))
    link = {"Id": "rIdCredxlRibbon", "Type": _RIBBON, "Target": part}
    etree.SubElement(relationships, sibling_tag(relationships, "Relationship"), link)
    package.store("_rels/.rels", relationships)
    return package.to_bytes()


def read_modules(path: Path) -> dict[str, str]:
    try:
        with ExcelFile(path) as book:
            return {name: source.replace("\r\n", "\n") for name, source in book.vba_modules().items()}
    except Exception as error:  # a damaged file can fail in any layer: archive, compound file or compression
        raise FileError(f"{path} cannot be read as an add-in ({error}).") from error


def install(folder: Path, environment: Environment) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"The folder {folder} cannot be made ({error.strerror}). Choose another with --dir.") from None
    write_file(folder / FILE_NAME, build_addin(environment))
    return folder / FILE_NAME


def uninstall(folder: Path) -> bool:
    """Remove the add-in, and say whether there was one."""
    try:
        (folder / FILE_NAME).unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise FileError(
            f"{folder / FILE_NAME} cannot be removed ({error.strerror}). Close Excel and try again."
        ) from None
    return True
