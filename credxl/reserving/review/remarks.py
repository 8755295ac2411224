"""The failures and warnings of a table's rows, each of which is a calculation of its own."""

from collections.abc import Iterable, Sequence

from credxl.errors import WARNING, warnings_among
from credxl.inputs.settings import list_words

Remarks = tuple[tuple[str, ...], ...]
_MOST_NAMES = 10


def remarks_by_row(failures: Iterable[str | None], own: Iterable[Sequence[str]], shared: Sequence[str]) -> Remarks:
    """Each row's reason for failing, the warnings among its own notes, and those among the notes that all share."""
    of_all = warnings_among(shared)
    return tuple(
        (*([failure] if failure else []), *(warnings_among([*notes, *shared]) if notes else of_all))
        for failure, notes in zip(failures, own, strict=True)
    )


def as_messages(remarks: Remarks) -> tuple[str | None, ...]:
    return tuple(" ".join(row) or None for row in remarks)


def named_warnings(noun: str, names: Iterable[str], own: Iterable[Sequence[str]], shared: Sequence[str]) -> list[str]:
    """Each warning that is not shared, once, with the rows that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, notes in zip(names, own, strict=True):
        for warning in warnings_among(notes) if notes else ():
            if warning not in shared:
                concerned.setdefault(warning.removeprefix(WARNING), []).append(name)
    return [f"{WARNING}{name_rows(noun, rows)}: {text}" for text, rows in concerned.items()]


def name_rows(noun: str, names: Sequence[str]) -> str:
    rest = [f"{len(names) - _MOST_NAMES:,} more"] * (len(names) > _MOST_NAMES)
    return f"{noun}{'s' * (len(names) > 1)} {list_words([*names[:_MOST_NAMES], *rest], 'and')}"
