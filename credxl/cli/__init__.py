"""The `credxl` command. Each command imports what it needs, so that `doctor` still runs when a library is broken."""

import sys
from pathlib import Path
from typing import Any

import click

from credxl._version import __version__
from credxl.cli.flags import DECIMAL, ENCODING
from credxl.cli.new import new
from credxl.cli.reserves import roll
from credxl.errors import FileError, InputError

_PATH = click.Path(path_type=Path, readable=False)
_FOLDER = click.option("--dir", "folder", type=_PATH, help="The add-in's folder, instead of Excel's start-up folder.")

_LIBREOFFICE = click.option("--libreoffice", is_flag=True, help="For LibreOffice Calc; --dir then names its profile.")


class _Commands(click.Group):
    def main(self, *arguments: Any, **settings: Any) -> Any:
        # On Windows click expands patterns itself, and would read paid1.csv when asked for paid[1].csv.
        settings["windows_expand_args"] = False
        return super().main(*arguments, **settings)

    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except (FileError, InputError, OSError) as error:
            message = str(error)
        except ImportError as error:
            message = f"A library is missing or broken ({error}). Run credxl doctor."
        click.echo(f"Error: {message}", err=True)
        raise click.exceptions.Exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="credxl")
def main() -> None:
    """Credibility premiums and claims reserves as Excel formulas."""
    # A sheet's name may not fit the code page of a redirected Windows console.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")


main.add_command(new)
main.add_command(roll)


@main.command()
def demo() -> None:
    """Write a demo workbook here, calculate it, and print its results."""
    from credxl.cli.demo import run_demo

    run_demo(Path("credxl-demo.xlsx"))


@main.command(context_settings={"ignore_unknown_options": True})  # so that -5 is an argument
@click.argument("name")
@click.argument("arguments", nargs=-1)
@click.option("--show", help="A field, or table, summary or notes.")
@click.option("--options", help='As in a sheet: "average=simple; last_n=5".')
@click.option("-o", "--output", type=_PATH, help="A .csv, .xlsx or .json file to write.")
@DECIMAL
@ENCODING
def run(name: str, arguments: tuple[str, ...], **flags: Any) -> None:
    """Calculate one formula, such as CRED_MACK or just mack.

    An argument is a number, text, - to skip it, {1,2;3,4}, a file, data.csv#Column+Column, book.xlsx#Sheet!A1:K11 or
    book.xlsx#name. Exit status: 0 if all is well, 1 if the result holds errors, 2 if there is none.
    """
    from credxl.cli.run import run_formula

    sys.exit(run_formula(name, arguments, **flags))


@main.command()
@click.argument("book", type=_PATH)
@click.option(
    "-o", "--output", type=_PATH, help="Where to write. Default: a new file BOOK-refreshed beside the workbook."
)
@click.option("--in-place", is_flag=True, help="Overwrite the workbook itself.")
@click.option("--values-only", is_flag=True, help="Write a copy without formulas, by default BOOK-values.")
def refresh(book: Path, output: Path | None, in_place: bool, values_only: bool) -> None:
    """Recalculate a workbook without Excel, and store the new values.

    Exit status: 0 if all is well, 1 if cells failed, 2 if nothing was written, 3 if some stored values were kept
    or some results lack room.
    """
    from credxl.cli.refresh import run_refresh

    sys.exit(run_refresh(book, output, in_place, values_only))


@main.command()
@_FOLDER
@_LIBREOFFICE
def install(folder: Path | None, libreoffice: bool) -> None:
    """Build the Excel add-in for this Python, and install it."""
    if libreoffice:
        from credxl.hosts.calc import profile

        profile.install(folder := folder or profile.usual_profile())
        click.echo(f"Added credxl to {folder}. Start Calc and try =CRED_VERSION().")
        return
    from credxl.hosts.excel import addin, environment

    python = environment.current_environment()
    if obstacle := environment.obstacle(python):
        raise FileError(f"{obstacle.finding} {obstacle.remedy}")
    path = addin.install(folder or environment.startup_folder(), python)
    environment.make_com_cache()
    click.echo(f"Wrote {path}.")
    if not environment.on_windows():
        click.echo("It names this Python, so it will not work on another computer: run credxl install there.")
    elif folder:
        click.echo("Add it in Excel under File > Options > Add-ins, then try =CRED_VERSION().")
    else:
        click.echo("Restart Excel and try =CRED_VERSION(). If that fails, run credxl doctor.")


@main.command()
@_FOLDER
@_LIBREOFFICE
def uninstall(folder: Path | None, libreoffice: bool) -> None:
    """Remove the Excel add-in."""
    if libreoffice:
        from credxl.hosts.calc import profile

        folder = folder or profile.usual_profile()
        click.echo(f"Removed credxl from {folder}." if profile.uninstall(folder) else f"credxl is not in {folder}.")
        return
    from credxl.hosts.excel import addin, environment

    folder = folder or environment.startup_folder()
    click.echo(
        f"Removed {folder / addin.FILE_NAME}." if addin.uninstall(folder) else f"There is no add-in in {folder}."
    )


@main.command()
@_FOLDER
@click.option("--report", type=_PATH, help="Also write a text file to send us. It holds no workbook data.")
def doctor(folder: Path | None, report: Path | None) -> None:
    """Check the installation, and give the remedy for each fault."""
    from credxl.cli.doctor import run_doctor

    sys.exit(run_doctor(folder, report))
