"""The lines on a front page that say whether its numbers can be relied on. They draw on the Audit sheet."""

from collections.abc import Sequence

from credxl.workbooks.writing.page import Page
from credxl.workbooks.writing.writer import WARNING_COLOUR

CUT_SHORT = "some results are cut short. In Calc, or an Excel without spills, run credxl refresh on this file."
FAILED = "a result failed. The Audit sheet gives the reason."
NO_ROOM = "there are entries outside the cream cells. Run credxl new for a workbook with more room."
_NOTES_CUT_SHORT = (
    "the Audit sheet does not show all the notes, and may miss a warning. "
    "In Calc, or an Excel without spills, run credxl refresh on this file."
)


def add_status(page: Page, last_column: str, checks: Sequence[tuple[str, str]], only_first_model: bool = False) -> None:
    """In rows 3 and 4: the message of the first check that fails, and the first warning.

    A page that rests on the first model alone leaves out the other models' warnings.
    """
    warns = "AND(warning_line>0,warning_line<=first_model_end)" if only_first_model else "warning_line>0"
    all_well = f"All checks pass, and there are no warnings{' on these rates' * only_first_model}."
    more = 'IF(other_warnings>0,"There are more on the Audit sheet.","See the Audit sheet.")'
    warning = f'first_warning&" ("&warning_source&". "&{more}&")"'
    text = f'IF({warns},"","{all_well}")'
    for holds, message in reversed([*checks, ("audit_is_whole=1", _NOTES_CUT_SHORT)]):
        text = f'IF(IFERROR({holds},FALSE),{text},"CHECK: {message} ")'
    page.merge(f"A3:{last_column}4", "status")
    page.formula("A3", f'{text}&IFERROR(IF({warns},{warning},""),"")', style="status")
    page.set_height("A3", 42)
    page.mark("A3", 'IFERROR(LEFT(A3,5)="CHECK",TRUE)', "#C00000")
    page.mark("A3", 'LEFT(A3,7)="Warning"', WARNING_COLOUR)
