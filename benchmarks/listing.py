"""Time and peak memory of `credxl run triangle` on long CSV listings, beside pandas' pivot of the same file.

Each side is a whole process. They take turns, and the least processor time of each counts.
Other numbers of rows may be named.
"""

import csv
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

TURNS = 4
ROWS_AT_ONCE = 50_000
DAYS = np.arange("2016-01-01", "2026-01-01", dtype="datetime64[D]").tolist()
PEER = """
import sys, pandas as pd
rows = pd.read_csv(sys.argv[1], usecols=["Loss", "Paid", "Amount"], parse_dates=["Loss", "Paid"], {settings})
year = rows.Loss.dt.year
print(rows.groupby([year, rows.Paid.dt.year - year]).Amount.sum().unstack().cumsum(axis=1).iloc[0, -1])
"""


def payments(count):
    """The days of loss and of payment, and the amount. Most are paid within two years."""
    random = np.random.default_rng(1)
    for _ in range(count // ROWS_AT_ONCE):
        loss = random.integers(0, len(DAYS), 2 * ROWS_AT_ONCE)
        paid = loss + random.exponential(500, len(loss)).astype(int)
        made = np.flatnonzero(paid < len(DAYS))[:ROWS_AT_ONCE]
        yield from zip(loss[made].tolist(), paid[made].tolist(), random.lognormal(8, 1.5, len(made)), strict=True)


def plain(count):
    dates = list(map(str, DAYS))
    yield "Loss,Paid,Amount\n"
    yield from (f"{dates[loss]},{dates[paid]},{amount:.2f}\n" for loss, paid, amount in payments(count))


def exported(count):
    """As a German claims system writes it."""
    dates, causes = [f"{day:%d.%m.%Y}" for day in DAYS], ("Feuer", '"Sturm; Hagel"', "Rückstau")
    yield "Claim;Cause;Loss;Paid;Amount\r\n"
    for row, (loss, paid, amount) in enumerate(payments(count)):
        money = f"{amount:_.2f}".replace(".", ",").replace("_", ".")
        yield f"S-{row:07};{causes[row % 3]};{dates[loss]};{dates[paid]};{money}\r\n"


# Each form, with its encoding and with what pandas has to be told of it.
FORMS = (
    (plain, "utf-8", ""),
    (exported, "cp1252", "sep=';', decimal=',', thousands='.', date_format='%d.%m.%Y', encoding='cp1252'"),
)


def measure(*arguments):
    """Seconds, peak gigabytes (on Linux) and output of a fresh Python."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, "a side failed"
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9, output


def compare(path, settings):
    own = ("-m", "credxl", "run", "triangle", *(f"{path}#{name}" for name in ("Loss", "Paid", "Amount")))
    turns = [(measure(*own), measure("-c", PEER.format(settings=settings), path)) for _ in range(TURNS)]
    (seconds, memory, table), (peer_seconds, peer_memory, corner) = map(min, zip(*turns, strict=True))
    assert abs(float(list(csv.reader(io.StringIO(table)))[1][-1]) / float(corner) - 1) < 1e-9, "the answers differ"
    return (
        f"{seconds:.1f} s and {memory:.2f} GB, "
        f"{seconds / peer_seconds:.2f} and {memory / peer_memory:.2f} times pandas (aims 2 and 1.5)"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "listing.csv")
        # Both sides run from compiled modules, as installed packages do.
        os.environ.update(PYTHONPYCACHEPREFIX=folder, PYTHONDONTWRITEBYTECODE="")
        for form, encoding, settings in FORMS:
            for count in list(map(int, sys.argv[1:])) or (1_000_000, 5_000_000):
                with path.open("w", encoding=encoding, newline="") as stream:
                    stream.writelines(form(count))
                print(f"{count:,} rows, {form.__name__}: {compare(path, settings)}", flush=True)


if __name__ == "__main__":
    main()
