"""Where a listing holds each measure: in a column of its own, or in the rows that a column of measures names so."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.entries import as_text
from credxl.inputs.headings import LOSSES, Role, role_of
from credxl.inputs.labels import heading_words
from credxl.inputs.long_table import HeadedColumn, LongTable
from credxl.inputs.settings import list_words
from credxl.inputs.unused_columns import distinct_labels
from credxl.workbooks.reserves.data import AMOUNTS, CLOSED_COUNTS, INCURRED, PAID, REPORTED_COUNTS
from credxl.workbooks.reserves.reading.listing.named import (
    CASE_BALANCE,
    CASE_CHANGE,
    MEASURE,
    Named,
    column_headed,
    read_terms,
)
from credxl.workbooks.reserves.reading.parts import AMOUNT, CASE, IN_WORDS, PREMIUM
from credxl.workbooks.reserves.reading.premiums import preferred
from credxl.workbooks.reserves.reading.request import Request
from credxl.workbooks.reserves.reading.words import is_bare, measure_in_heading, qualifiers, says_totals

_GROSS = vocabulary.BASES[0].pattern
_MOST_LABELS = 30


@dataclass(frozen=True)
class Term:
    name: str  # a heading, or a label in the column of measures
    column: HeadedColumn
    is_label: bool = False
    sign: int = 1


Terms = tuple[Term, ...]


@dataclass
class Measures:
    terms: dict[str, Terms] = field(default_factory=dict)
    labels: HeadedColumn | None = None  # the column of measures
    notes: list[str] = field(default_factory=list)
    # If no paid or incurred claims can be taken: the part to name, and the columns that it may be.
    doubt: dict[str, list[HeadedColumn]] = field(default_factory=dict)

    @property
    def columns(self) -> list[HeadedColumn]:
        """With paid or incurred claims first."""
        used = [term.column for measure in IN_WORDS for term in self.terms.get(measure, ())]
        return list(dict.fromkeys([*used, *([self.labels] if self.labels else [])]))


def spell(terms: Terms) -> str:
    return "".join(f"{'-' if term.sign < 0 else '+'}{term.name}" for term in terms).removeprefix("+")


def find_measures(table: LongTable, times: Sequence[HeadedColumn], named: Named, request: Request) -> Measures:
    free = table.besides(times)
    amounts = named.columns(AMOUNT, table) or (free if len(table.columns) == 3 and len(free) == 1 else [])
    labels, values = _column_of_measures(table, free, amounts, named)
    if labels and values:
        offered = [Term(as_text(label).strip(), values, is_label=True) for label in distinct_labels(labels)]
        offered += [
            Term(str(column), column) for column in free if column.role == Role.PREMIUM and column is not values
        ]
    else:
        offered = [Term(str(column), column) for column in free if column.numeric or column in amounts]
    found = Measures(_named_terms(table, offered, named), labels)
    if amounts and not labels:
        _take_amounts(amounts[0], found, request)

    taken = {term.name for terms in found.terms.values() for term in terms}
    candidates = _by_measure([term for term in offered if term.name not in taken], offered)
    if request.unnamed == REPORTED_COUNTS and REPORTED_COUNTS not in candidates:
        # In a file of counts, Reported claims are counts too.
        bare = [term for term in candidates.get(INCURRED, ()) if is_bare(term.name, vocabulary.REPORTED)]
        candidates |= {REPORTED_COUNTS: bare, INCURRED: []} if bare else {}
    if not any(measure in found.terms or measure in candidates for measure in (*AMOUNTS, request.unnamed)):
        candidates[request.unnamed] = candidates.get(AMOUNT, [])
    wanted = [PREMIUM] if named.in_order and not labels else IN_WORDS
    for measure in wanted:
        if measure not in found.terms and not named.declines(measure) and candidates.get(measure):
            _choose(measure, candidates[measure], offered, found, named, request)
    if not request.wants_premiums:
        if PREMIUM in named.parts and not named.declines(PREMIUM):
            raise InputError("--columns names a column of premiums, and --premiums a file of them. Keep one.")
        found.terms.pop(PREMIUM, None)
    if not found.doubt and not found.terms.keys() & {*AMOUNTS, request.unnamed} and not labels:
        found.doubt = {AMOUNT: []}
    found.notes += _left_aside(offered, found, named) + _of_ibnr(offered, found, named)
    return found


def _take_amounts(column: HeadedColumn, found: Measures, request: Request) -> None:
    """The one column of amounts, which is taken whatever its heading."""
    said = measure_in_heading(column.heading)
    if request.unnamed in AMOUNTS:
        measure = said if said in AMOUNTS else request.unnamed
    else:
        measure = said if said in (PAID, REPORTED_COUNTS, CLOSED_COUNTS) else request.unnamed
    if said in (CASE, PREMIUM, REPORTED_COUNTS, CLOSED_COUNTS) and said != measure:
        found.notes.append(f"Warning: {column} is reviewed as if it held {IN_WORDS[measure]}, for want of those.")
    found.terms.setdefault(measure, (Term(str(column), column),))


def _column_of_measures(
    table: LongTable, free: Sequence[HeadedColumn], amounts: Sequence[HeadedColumn], named: Named
) -> tuple[HeadedColumn | None, HeadedColumn | None]:
    """`Type Amount / Paid 100 / Case 60`: the labels, and the amounts beside them."""
    given = named.columns(MEASURE, table)
    values = amounts or [column for column in free if column.role == Role.AMOUNT]
    values = values or [column for column in free if column.role is None and column.numeric]
    if not given and (named.declines(MEASURE) or any(column.role in (Role.PAID, Role.INCURRED) for column in free)):
        return None, None
    labels = given or [column for column in free if not column.numeric and _names_measures(column)]
    if given and len(values) != 1:
        raise InputError(f"--columns: name the amounts beside {given[0]} too, as in {named.flag(amount='HEADING')}.")
    return (labels[0], values[0]) if len(labels) == len(values) == 1 else (None, None)


def _names_measures(column: HeadedColumn) -> bool:
    """Not `Payment / Recovery`, which add up, or `Reported / Closed`, which is a claim's status."""
    if len(set(column.cells)) > _MOST_LABELS:
        return False
    labels = distinct_labels(column)
    measures = {label: measure_in_heading(label) for label in labels}
    known = set(measures.values()) - {None, AMOUNT}
    of_claims = any(
        said in (*AMOUNTS, CASE) and not is_bare(label, vocabulary.REPORTED) for label, said in measures.items()
    )
    return of_claims and (len(known) > 1 or len(labels) == 1)


def _named_terms(table: LongTable, offered: Sequence[Term], named: Named) -> dict[str, Terms]:
    labels = {term.name: term for term in offered if term.is_label}
    known = [*labels, *map(str, table.columns)]
    found: dict[str, Terms] = {}
    for part, text in named.parts.items():
        measure = CASE if part in (CASE_CHANGE, CASE_BALANCE) else part
        if measure in IN_WORDS and not named.declines(part):
            found[measure] = tuple(
                replace(labels.get(name) or Term(name, column_headed(name, table)), sign=sign)
                for sign, name in read_terms(part, text, known)
            )
    return found


def _by_measure(terms: Sequence[Term], offered: Sequence[Term]) -> dict[str, list[Term]]:
    """Reported alone is a count beside a column of incurred claims, or beside Closed of like size."""
    said = {term.name: measure_in_heading(term.name) for term in offered}
    plainly_incurred = any(said[name] == INCURRED and not is_bare(name, vocabulary.REPORTED) for name in said)
    closed = [term for term in offered if said[term.name] == CLOSED_COUNTS and is_bare(term.name, vocabulary.CLOSED)]
    found = defaultdict(list)
    for term in terms:
        measure = said[term.name]
        if is_bare(term.name, vocabulary.REPORTED):
            like_closed = closed and not term.is_label and _size(term) <= 20 * _size(closed[0])
            is_count = (plainly_incurred or like_closed) and (term.is_label or _is_whole(term))
            measure = REPORTED_COUNTS if is_count else INCURRED
        elif term in closed and not (term.is_label or _is_whole(term)):
            measure = None
        elif term.is_label and measure in (None, AMOUNT) and vocabulary.COMPONENT.search(heading_words(term.name)):
            measure = None if role_of(term.name) == Role.RESERVE else PAID
        if measure:
            found[measure].append(term)
    return found


def _numbers(term: Term) -> list[float]:
    return [abs(cell) for cell in term.column.sample if isinstance(cell, float | int)]


def _size(term: Term) -> float:
    return max(_numbers(term), default=0)


def _is_whole(term: Term) -> bool:
    return all(number % 1 == 0 for number in _numbers(term))


def _choose(
    measure: str, terms: list[Term], offered: Sequence[Term], found: Measures, named: Named, request: Request
) -> None:
    """Take the measure if only one reading of it is open, and otherwise say how to name it."""
    if measure == PREMIUM and not request.wants_premiums:
        return
    claims = [term for name in AMOUNTS for term in found.terms.get(name, ())]
    choices = _distinct(terms, request.cumulative)
    if measure == PREMIUM:
        gross = any(_GROSS in qualifiers(term.name) for term in claims)
        choices = [choices[place] for place in preferred([term.name for term in choices], gross)]
    elif _are_components(choices):
        found.terms[measure] = tuple(choices)
        return
    elif claims and measure in (INCURRED, CASE):
        alike = [term for term in choices if qualifiers(term.name) - {_GROSS} == qualifiers(claims[0].name) - {_GROSS}]
        if not alike and not choices[0].is_label:
            found.notes.append(
                f"Warning: took no {IN_WORDS[measure]}, since {choices[0].name} may not be on the basis of "
                f"{claims[0].name}. If it is, give {named.flag(**{measure: choices[0].name})}."
            )
            return
        choices = alike or choices
    elif measure in AMOUNTS and len(choices) == 1:
        # The first is the example in the message.
        choices = sorted([*_rivals(choices[0], offered), *choices], key=_is_side_cost)

    names = list_words(term.name for term in choices)
    if len(choices) == 1:
        found.terms[measure] = (choices[0],)
        if measure == PREMIUM and len(terms) > 1:
            other = next(term for term in terms if term is not choices[0])
            found.notes.append(
                f"Of several premiums, took {names}. For another, give {named.flag(premium=other.name)}."
            )
    elif measure in AMOUNTS and not claims and not choices[0].is_label:
        found.doubt = found.doubt or {measure: [term.column for term in choices]}
    else:
        problem = f"no {IN_WORDS[measure]}, since they may be {names}"
        remedy = f"Name one, as in {named.flag(**{measure: choices[0].name})}, or join several with + or -."
        if measure in AMOUNTS and not claims:
            raise InputError(f"The column {found.labels} gives {problem}. {remedy}")
        found.notes.append(f"{'Warning: took' if measure in (INCURRED, CASE) else 'Took'} {problem}. {remedy}")


def _distinct(terms: list[Term], cumulative: bool | None) -> list[Term]:
    """Without copies, and with one form of amounts that are given both as movements and to date."""
    terms = (
        list({term.name if term.is_label else tuple(term.column.cells): term for term in terms}.values())
        if len(terms) > 1
        else terms
    )
    forms = [says_totals(term.name) for term in terms]
    if len(terms) != 2 or forms[0] == forms[1] or qualifiers(terms[0].name) != qualifiers(terms[1].name):
        return terms
    wanted = (True, False) if cumulative is None else (cumulative, None)
    return [terms[forms.index(next(form for form in wanted if form in forms))]]


def _are_components(terms: Sequence[Term]) -> bool:
    """The labels Payment, Expense payment and Recovery add up. Paid gross and Paid net do not."""
    whole = [term for term in terms if not vocabulary.COMPONENT.search(heading_words(term.name))]
    bases = {tuple(bool(basis.search(heading_words(term.name))) for basis in vocabulary.BASES) for term in terms}
    has_total = any(vocabulary.MENTIONS_TOTAL.search(term.name.casefold()) for term in terms)
    return len(terms) > 1 and all(term.is_label for term in terms) and len(whole) <= 1 == len(bases) and not has_total


def _rivals(amount: Term, offered: Sequence[Term]) -> list[Term]:
    """`Expenses paid` is the only paid amount beside `Indemnity`, and yet may not be the one to reserve."""
    own = qualifiers(amount.name)
    if not own - {_GROSS} or amount.is_label:
        return []
    others = [term for term in offered if term.column.role in (*LOSSES, None) and qualifiers(term.name) != own]
    return [term for term in others if term.column.role is not None or qualifiers(term.name)]


def _left_aside(offered: Sequence[Term], found: Measures, named: Named) -> list[str]:
    used = {term.name for terms in found.terms.values() for term in terms}
    unused = [term for term in offered if term.name not in used and not any(term.name in note for note in found.notes)]
    strange = [
        term.name for term in unused if term.is_label and role_of(term.name) in (None, Role.AMOUNT, Role.SEGMENT)
    ]
    parts = [term for term in unused if PAID in found.terms and PAID not in named.parts and _is_part_of_claims(term)]
    others = [
        term.name
        for term in unused
        if term.name not in strange and term not in parts and (term.is_label or term.column.role in LOSSES)
    ]
    notes = [f"Left {list_words(others, 'and')} aside."] if others else []
    if parts:
        signed = (replace(term, sign=-1) if _is_positive_recovery(term) else term for term in parts)
        notes.append(
            f"Warning: {list_words((term.name for term in parts), 'and')} {'are' if len(parts) > 1 else 'is'} not in "
            f"the reserve. To count that too, give {named.flag(paid=spell((*found.terms[PAID], *signed)))}."
        )
    if strange and PAID not in named.parts:
        joined = "+".join([*(term.name for term in found.terms.get(PAID, ())), strange[0]])
        notes.append(
            f"Warning: the rows of {list_words(strange, 'and')} in the column {found.labels} are left out, since it "
            f"is not clear what they are. To count them, name them, as in {named.flag(paid=joined)}."
        )
    return notes


def _is_part_of_claims(term: Term) -> bool:
    """A column of expenses or recoveries, but not of their reserves."""
    is_component = vocabulary.COMPONENT.search(heading_words(term.name))
    return bool(is_component) and not term.is_label and measure_in_heading(term.name) not in (CASE, INCURRED)


def _is_positive_recovery(term: Term) -> bool:
    total = sum(cell for cell in term.column.cells if isinstance(cell, float | int))
    return bool(vocabulary.RECOVERY.search(heading_words(term.name))) and total > 0


def _is_side_cost(term: Term) -> bool:
    words = heading_words(term.name)
    return bool(vocabulary.COMPONENT.search(words)) and "indemnity" not in words


def _of_ibnr(offered: Sequence[Term], found: Measures, named: Named) -> list[str]:
    """Schedule P's incurred losses include its bulk reserves."""
    bulk = [term for term in offered if vocabulary.BULK.search(heading_words(term.name))]
    incurred = found.terms.get(INCURRED, ())
    if not bulk or len(incurred) != 1 or vocabulary.CASE.search(heading_words(incurred[0].name)):
        return []
    parts = {part: text for part, text in named.parts.items() if (part, text) != (AMOUNT, incurred[0].name)}
    remedy = Named(parts).flag(incurred=f"{incurred[0].name}-{bulk[0].name}")
    return [
        f"Warning: {incurred[0].name} is taken as it stands, but in Schedule P it includes {bulk[0].name}, which is "
        f"IBNR. The case reserves shown then hold IBNR too. To leave it out, give {remedy}."
    ]
