"""A long text file is read in bulk. That must give just what the reading row by row gives, or hand over to it."""

import random
from importlib import import_module

import numpy as np
import pytest
from click.testing import CliRunner

from credxl.cli import main
from credxl.errors import FileError
from credxl.files import bulk_columns, cell_bounds, reader
from credxl.files.reader import Reader
from credxl.inputs.arrays import distinct_rows
from credxl.inputs.packed import PackedCells
from tests.files.messy_listings import messy_listing


@pytest.fixture
def both_ways(monkeypatch):
    """Does something with files read row by row, and again in bulk, in stretches of a few rows."""
    monkeypatch.setattr(bulk_columns, "MOST_REMEMBERED", 100)
    monkeypatch.setattr(cell_bounds, "_BYTES_AT_ONCE", 2000)
    monkeypatch.setattr(import_module("credxl.cli.run"), "MOST_CELLS_AS_ROWS", 0)

    def do(work):
        for least in (2**40, 0):
            monkeypatch.setattr(reader, "LEAST_BYTES_IN_BULK", least)
            yield work()

    return do


def cells(source, decimal=None):
    """As text, which tells 1 from 1.0 and 0.0 from -0.0."""
    try:
        return repr(Reader(decimal).rows(str(source)))
    except FileError as error:
        return f"Refused: {error}"


def is_read_in_bulk(source):
    try:
        return isinstance(Reader().packed(str(source)), PackedCells)
    except FileError:
        return False


def printed(*arguments):
    result = CliRunner().invoke(main, ["run", *arguments], catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


@pytest.mark.parametrize("batch", [0, *(pytest.param(batch, marks=pytest.mark.slow) for batch in range(1, 8))])
def test_messy_listings_give_the_same_cells_results_warnings_and_refusals(both_ways, tmp_path, batch):
    path, in_bulk, results = tmp_path / "claims.csv", 0, 0
    line, *columns = (f"{path}#{name}" for name in ("Line", "Loss", "Paid", "Amount"))
    for seed in range(40 * batch, 40 * batch + 40):
        content, flags = messy_listing(seed)
        path.write_bytes(content)
        careful, quick = both_ways(
            lambda flags=flags: [
                printed("triangle", *columns, *flags),
                printed("triangle", *columns, *flags, "--show", "notes"),
                printed("segments", line + "+Claim" * (len(flags) > 2), *columns, *flags),
                cells(path),
                cells(f"{path}#Amount+Line"),
            ]
        )
        assert quick == careful, f"seed {seed}"
        in_bulk += is_read_in_bulk(columns[0])
        results += is_read_in_bulk(columns[0]) and quick[0][0] == 0
    # Handing every file over, or refusing it, would agree too.
    assert in_bulk >= 18
    assert results >= 10


def test_any_jumble_of_separators_quotes_and_line_breaks_gives_the_same_cells(both_ways, tmp_path):
    chance, path, in_bulk = random.Random(1), tmp_path / "jumble.csv", 0
    pieces = [*';;;\n\n "a1.', "\r\n", '""', '"b;\n"', "\r", "é"]
    for _ in range(600):
        path.write_bytes(f"sep=;\nx;y;z\n{''.join(chance.choices(pieces, k=chance.randrange(9)))}".encode())
        careful, quick = both_ways(lambda: cells(path))
        assert quick == careful, path.read_bytes()
        in_bulk += is_read_in_bulk(path)
    assert in_bulk > 200


@pytest.mark.parametrize("decimal", [None, "."])
def test_any_jumble_of_digits_and_signs_gives_the_same_numbers(both_ways, tmp_path, decimal):
    chance, path = random.Random(2), tmp_path / "numbers.csv"

    def digits(most):
        return "".join(chance.choices("00123456789", k=chance.randrange(most)))

    ends = ["", "", "", "", ")", "-", "%", " ", "e+02", " $"]
    texts = [
        chance.choice(["", "", "", *"-+( $"]) + digits(18) + chance.choice([".", ".", "", "'"]) + digits(12) + end
        for end in chance.choices(ends, k=8000)
    ]
    path.write_text("Row;Amount\n" + "".join(f"1;{text}\n" for text in texts))
    careful, quick = both_ways(lambda: cells(path, decimal))
    assert quick == careful
    assert is_read_in_bulk(path)
    assert sum(type(row[1]) is float for row in Reader(decimal).rows(str(path))) > 2000


def test_a_long_export_is_read_in_bulk_to_its_known_sums(tmp_path):
    path, repeats = tmp_path / "export.csv", 40_000
    rows = 'A;"Sturm; Hagel";01.03.2022;31.12.2022;1.000,25\r\nB;Rückstau;13.04.2022;31.12.2023;-0,5\r\n'
    rows += "C;Feuer;13.04.2023;31.12.2023;7\r\n"
    path.write_bytes(f"Export\r\n\r\nClaim;Cause;Loss;Paid;Amount\r\n{rows * repeats}Total;;;;1\r\n".encode("cp1252"))
    columns = [f"{path}#{name}" for name in ("Loss", "Paid", "Amount")]
    assert is_read_in_bulk(columns[0])
    # The total's label stands in a column that is not used, so the row is refused and not added.
    assert f"row {3 * repeats + 2} is blank" in printed("triangle", *columns)[2]
    path.write_bytes(path.read_bytes().replace(b"Total;;;;", b";;Total;;"))
    assert printed("triangle", *columns)[1].split() == ["origin,12,24", "2022,40010000,39990000", "2023,280000,"]


@pytest.mark.parametrize("count", [0, 1, 5000])
def test_distinct_rows_are_numbered_in_order_of_appearance(count):
    columns = np.random.default_rng(3).integers(0, 70, (2, count)).astype(np.uint64) << 57
    rows = list(zip(*columns.tolist(), strict=True))
    numbering = {row: code for code, row in enumerate(dict.fromkeys(rows))}
    firsts, codes = distinct_rows(list(columns))
    assert codes.tolist() == [numbering[row] for row in rows]
    assert firsts.tolist() == [rows.index(row) for row in numbering]
