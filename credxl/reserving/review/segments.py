"""One method on every segment of a long table."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from credxl.errors import InputError, warnings_among
from credxl.inputs.arrays import Floats, Labels
from credxl.inputs.entries import quote
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_choice
from credxl.reserving.paired_methods.unpaid import read_pair
from credxl.reserving.projection import Reserves
from credxl.reserving.review.methods_by_name import ALL_METHODS, PAIRED_METHODS, keywords, run_method
from credxl.reserving.review.remarks import Remarks, as_messages, name_rows, named_warnings, remarks_by_row
from credxl.reserving.together import named, naming
from credxl.triangles.from_listing import Listing, ListingOptions, read_listing
from credxl.triangles.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Segments:
    """Totals by segment. One that failed has NaN, which makes `total_reserve` NaN too, and its reason in `message`."""

    segments: tuple[Labels, ...]  # each with one label per segment column
    headings: Labels
    latest: Floats
    ultimate: Floats
    reserve: Floats
    se: Floats | None  # where the method has one
    case: Floats | None = None  # given incurred amounts, the two parts of the reserve
    ibnr: Floats | None = None
    total_reserve: float
    remarks: Remarks  # for each: the reason for a failure, its own warnings, and those of the listing
    message: tuple[str | None, ...]  # the same as one text
    detail: Reserves  # the method's own result, for the stack of all segments
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        columns = ("latest", "ultimate", "reserve", "se", "message", "case", "ibnr")
        return make_table(self, columns, self.headings, *zip(*self.segments, strict=True))


def reserve_segments(
    segment: object,
    origin: object,
    development: object,
    amount: object,
    exposure: object = None,
    *,
    method: str = "chain_ladder",
    **options: Any,
) -> Segments:
    """Reserve each segment of a listing, all in one array operation.

    `segment` is one column of labels or several. The options are those of `triangle_from_listing` and of the method.
    Among them may be `incurred`, a column like `amount`, which is then paid. It splits any method's reserve into
    `case` and `ibnr`, and the methods munich, paid_incurred and case_development need it.

    >>> fit = reserve_segments(list("aaabbb"), [1, 1, 2] * 2, [1, 2, 1] * 2, [10, 5, 20, 10, 1, 20])
    >>> fit.reserve.round().tolist()
    [10.0, 2.0]
    """
    check_choice("method", method, ALL_METHODS)
    incurred = options.pop("incurred", None)
    reading = {name: options.pop(name) for name in ListingOptions.__annotations__ if name in options}
    uses_exposure = "exposure" in keywords(method)
    listing = read_listing(segment, origin, development, amount, exposure if uses_exposure else None, **reading)
    stack, case = listing.stack, None
    if incurred is not None:
        incurred_stack = read_incurred((segment, origin, development, incurred), listing, reading)
        case = (incurred_stack.latest - stack.latest).sum(axis=-1)
        if method in PAIRED_METHODS:
            options["incurred"] = incurred_stack
        else:
            stack = read_pair({"amount": stack, "incurred": incurred_stack}, {})[0]
    fit = run_method(method, stack, listing.exposure, options)
    quoted = {label: quote(label) for label in set().union(*listing.segments)}
    names = [" / ".join(map(quoted.__getitem__, labels)) for labels in listing.segments]
    failed = [name for name, failure in zip(names, fit.failures, strict=True) if failure is not None]
    remarks = remarks_by_row(fit.failures, fit.warnings, warnings_among(fit.notes))
    notes = [
        *fit.notes,
        f"{len(names):,} segments, of which {len(failed):,} failed; each has its reason under message.",
        *named_warnings("segment", names, fit.warnings, fit.notes),
    ]
    # The call as a whole succeeds, and must not pass for one without a doubt.
    if failed:
        notes.append(f"Warning: {name_rows('segment', failed)} failed. The reason is under message.")
    if exposure is not None and not uses_exposure:
        notes.append(f"Warning: exposure has no effect on the method {method}. Leave it out, or set method=cape_cod.")
    return Segments(
        segments=listing.segments,
        headings=listing.column_names,
        latest=fit.latest.sum(axis=-1),
        ultimate=fit.ultimate.sum(axis=-1),
        reserve=fit.total_reserve,
        se=getattr(fit, "total_se", None),
        case=None if case is None else np.where(np.isnan(fit.total_reserve), np.nan, case),
        ibnr=None if case is None else fit.total_reserve - case,
        total_reserve=float(fit.total_reserve.sum()),
        remarks=remarks,
        message=as_messages(remarks),
        detail=fit,
        notes=tuple(notes),
    )


def read_incurred(columns: tuple[object, object, object, object], paid: Listing, reading: dict[str, Any]) -> Triangle:
    """The listing again, with the incurred column for its amounts, and without the notes that it has given already."""
    with naming("incurred", instead_of="amount"):
        listing = read_listing(*columns, None, **reading)
    if listing.segments != paid.segments:
        raise InputError("incurred: its rows give other segments than those of amount. Leave out any total rows.")
    stack = listing.stack
    return replace(
        stack,
        notes=tuple(note for note in stack.notes if note not in paid.stack.notes),
        faults=tuple(fault and named(fault, "incurred", instead_of="amount") for fault in stack.faults),
    )
