"""Listings as programs and people save them, with faults thrown in. Each is made from a seed."""

import datetime
import random

DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%Y%m%d", "%b %d, %Y", "%Y", "%Y-%m-%d 00:00:00")
AMOUNTS = (
    "{:.2f}".format,
    "{:.0f}".format,
    "{:.3f}".format,
    "{:,.2f}".format,
    "{:,.0f}".format,
    "{:.4E}".format,
    "${:,.2f}".format,
    "{:.1f}%".format,
    repr,
    lambda amount: f"{amount:.2f}".replace(".", ","),
    lambda amount: f"{amount:_.2f} €".replace(".", ",").replace("_", "."),
    lambda amount: f"{amount:_.0f}".replace("_", "."),
    lambda amount: f"{amount:_.1f}".replace("_", "\xa0"),
    lambda amount: f"({-amount:,.2f})" if amount < 0 else f"{amount:,.2f} ",
    lambda amount: f"{abs(amount):.2f}{'-' * (amount < 0)}",
)
LINES = ("Motor", "motor ", "Rückstau", "Fire; storm", "Home, flats", '5" pipe', "Two\nlines", "x" * 70, "x" * 70 + "y")
ODD_CELLS = (
    *("", " ", "NA", "n/a", "NULL", ".", "-", "#N/A", "#DIV/0!", "TRUE", "nan", "inf", "Total", "pending", "Amount"),
    *("007", "1e5", "1E+05", "+5", "5.", ".5", "-0", "-0.0", "0", "1_000", "0x10", "1,234", "1.234", "2,5", "2.5"),
    *("£3", "€4", "1234567890123456", "0.1234567890123456789", "999999999999999", "1" * 80, " 12", "31/02/2020", "7"),
)
ODD_LINES = (
    *("", "", " ", "~~~~", "Total~~~~123456", "~~Total~~9", "End of report", "Line~Claim~Loss~Paid~Amount"),
    *("Motor~1~2020~5", "Motor~1~2020~2021~1~234", "Motor~1~2020~2021~5~~~", "2020|2021|5", "2020;2021;5", "\x1a"),
    *('"open~1~2020~2021~5', '"a"b~1~2020~2021~5', 'a"b~1~2020~2021~5', ' "a~b"~1~2020~2021~5', "a\rb", '""'),
)
ENCODINGS = ("utf-8", "utf-8", "utf-8-sig", "cp1252", "cp1252", "utf-16", "utf-16-be", "utf-32", "cp1250", "shift_jis")


def _rows(chance):
    date, amount = chance.choice(DATES), chance.choice(AMOUNTS)
    lines = chance.sample(LINES, 2)
    for claim in range(chance.choice((5, 60, 260, 260))):
        loss = chance.randrange(1461)
        days = loss, min(loss + int(chance.expovariate(1 / 200)), 1460)
        dates = [format(datetime.date(2019, 1, 1) + datetime.timedelta(day), date) for day in days]
        size = chance.lognormvariate(6, 2.5) * chance.choice((1, 1, 1, 1, -0.1))
        yield [chance.choice(lines), f"{claim:05}", *dates, amount(size)]


def messy_listing(seed):
    """The file's content, and the flags to read it with."""
    chance = random.Random(seed)
    separator, always_quoted = chance.choice(",,;;\t|"), chance.random() < 0.2
    rows = [["Line", "Claim", "Loss", "Paid", "Amount"], *_rows(chance)]
    for _ in range(chance.choice((0, 0, 1, 3))):
        chance.choice(rows[1:])[chance.choice((0, 1, 2, 3, 4, 4, 4))] = chance.choice(ODD_CELLS)

    def written(cell):
        needs_quotes = always_quoted or any(letter in cell for letter in f'{separator}"\n')
        return '"' + cell.replace('"', '""') + '"' if needs_quotes else cell

    trailing = separator * chance.choice((0, 0, 0, 0, 1, 2))
    lines = [separator.join(map(written, row)) + trailing for row in rows]
    for _ in range(chance.choice((0, 0, 1, 2))):
        place = chance.choice((len(lines), chance.randrange(len(lines))))
        lines.insert(place, chance.choice(ODD_LINES).replace("~", separator))
    lines[:0] = chance.choice(([], [], [], ["Paid claims", ""], [f"sep={separator}"]))
    ending, encoding = chance.choice(("\n", "\r\n") * 10 + ("\r", "\r\r\n")), chance.choice(ENCODINGS)
    content = (ending.join(lines) + ending * chance.choice((0, 1, 1, 3))).encode(encoding, "replace")
    flags = ["--encoding", encoding] * (encoding in ("cp1250", "shift_jis"))
    return content, flags + chance.choice([[]] * 8 + [["--decimal", "point"], ["--decimal", "comma"]])
