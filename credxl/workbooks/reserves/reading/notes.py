"""Saying each thing once, with the lines and measures that it concerns."""

from collections import defaultdict
from collections.abc import Sequence

from credxl.errors import WARNING
from credxl.inputs.labels import label_key
from credxl.inputs.settings import list_words
from credxl.triangles.conventions import FULLY_DEVELOPED, part_exposed_warning
from credxl.workbooks.reserves.data import Line
from credxl.workbooks.reserves.reading.parts import IN_WORDS, Note

_PART_EXPOSED = part_exposed_warning(0).partition(" 0 ")[2]


def gather(notes: Sequence[Note], lines: Sequence[Line]) -> tuple[str, ...]:
    by_text: dict[str, list[Note]] = defaultdict(list)
    for note in notes:
        # The review reserves only for the accidents so far.
        if not note.text.endswith(_PART_EXPOSED):
            by_text[note.text].append(note)
    return tuple(_with_subject(text, alike, lines) for text, alike in by_text.items())


def _with_subject(text: str, notes: list[Note], lines: Sequence[Line]) -> str:
    concerned = {label_key(note.line) for note in notes}
    names = [line.name for line in lines if label_key(line.name) in concerned]
    measures = {note.measure for note in notes}
    held = {measure for line in lines if not names or line.name in names for measure in line.measures}
    subjects = []
    if 0 < len(names) < len(lines):
        subjects.append(list_words(names, "and"))
    if None not in measures and not held <= measures:
        subjects.append(list_words((words for measure, words in IN_WORDS.items() if measure in measures), "and"))
    if text == FULLY_DEVELOPED:
        text += " To review an earlier date, give it with --valuation."
    start = WARNING if text.startswith(WARNING) else ""
    subject = ", ".join(subjects)
    return f"{start}{subject}: {text.removeprefix(start).removeprefix('triangle: ')}" if subject else text
