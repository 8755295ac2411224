"""Removing what stands before the labels: blank margins, titles, and the numbering of a printed return."""

import math
from itertools import filterfalse

import numpy as np

from credxl.errors import InputError
from credxl.inputs.block import Block
from credxl.inputs.edges import Edge
from credxl.inputs.entries import Kind, quote
from credxl.inputs.headings import says_cumulative
from credxl.inputs.labels import label_key
from credxl.inputs.listing_rows import MOST_TITLE_ROWS
from credxl.triangles.grid.edge_tests import are_periods, heads_ages, is_origin, is_word, without_extras


def drop_margins(block: Block) -> Block:
    filled = block.filled
    if not np.count_nonzero(filled):
        raise InputError("triangle: the range is empty. Select the amounts, with origins down and ages across.")
    block = block.cut(*block.extent())
    if filled[0, 0]:
        return block
    top, left = int(filled.any(axis=1).argmax()), int(filled.any(axis=0).argmax())
    return block.rows(slice(top, None)).columns(slice(left, None))


def drop_column_numbers(block: Block) -> Block:
    """`_ 1 2 3 / Years 2021 2022 2023`: Schedule P numbers its columns, in a row above their years."""
    rows_of_numbers = (block.numeric[:MOST_TITLE_ROWS].sum(axis=1) > 2).nonzero()[0][:2].tolist()
    if len(rows_of_numbers) < 2 or not all(math.isnan(block.values.item(row, 0)) for row in rows_of_numbers):
        return block
    numbers, headings = (Edge.of(block.rows([row])) for row in rows_of_numbers)
    years = tuple(filterfalse(is_word, without_extras(headings)))
    if numbers.counts and not numbers.words and len(years) > 2 and are_periods(years):
        return block.ignoring_rows(np.arange(block.height) == rows_of_numbers[0], "the columns' numbers")
    return block


def drop_line_numbers(block: Block) -> Block:
    """`_ Years 2021 2022 / 1. Prior ... / 2. 2021 ...`: it also numbers its lines, in a column before the origins."""
    if min(block.height, block.width) < 4 or block.filled[0, 0] or block.numeric[0, 1]:
        return block
    columns = block.transpose()
    first_column = [label_key(entry).removesuffix(".") for entry in columns.row(0)[1:]]
    counts_lines = first_column == list(map(str, range(1, block.height)))
    if counts_lines and are_periods(without_extras(Edge.of(columns.rows([1]), start=1))):
        return columns.ignoring_rows(np.arange(block.width) == 0, "the lines' numbers").transpose()
    return block


def drop_segment_column(block: Block) -> Block:
    """`Line Year 12 24 / Motor 2021 100 160 / Motor 2022 200`: the line of business, in a column before the origins."""
    if block.height < 3 or block.width < 3 or block.kinds.item(1, 0) != Kind.TEXT or not is_origin(block.entry(1, 1)):
        return block
    columns = block.transpose()
    names, origins = (without_extras(Edge.of(columns.rows([place]), start=1)) for place in (0, 1))
    distinct = set(map(label_key, names))
    if not are_periods(tuple(dict.fromkeys(origins))) or len(distinct) == len(origins):
        return block
    if len(distinct) > 1 or len(set(origins)) < len(origins):
        raise InputError(
            f"triangle: {columns.name_row(0)} names segments, and the column beside it their origins. Select one "
            "segment's triangle. If each row is one amount of a listing, use CRED_TRIANGLE or CRED_SEGMENTS."
        )
    return columns.ignoring_rows(np.arange(block.width) == 0, "the name of the segment").transpose()


def drop_titles(block: Block) -> Block:
    """`Motor, paid / Valued at 2023-12-31 / Origin 12 24`: the rows above the headings, or else above the amounts."""
    first_row = block.kinds[0].tolist()
    starts_the_table = first_row[0] != Kind.BLANK and first_row.count(Kind.NUMBER) > 1
    if starts_the_table or Kind.TEXT not in first_row:
        return block
    head = block.rows(slice(MOST_TITLE_ROWS))
    words, numbers, filled = (marked.sum(axis=1) for marked in (head.holds(Kind.TEXT), head.numeric, head.filled))
    table_width = max(numbers.max(), 2)
    titles = 0
    for row in range(head.height - 1):
        # A title may hold one number, as in "Valued at" beside a date, if headings follow it.
        holds_amounts = numbers[row] > min(words[row], 1)
        if holds_amounts or heads_ages(Edge.of(head.rows([row]))):
            break
        short_line_of_words = titles == row and not numbers[row] and 2 * filled[row] <= table_width
        if short_line_of_words or _is_heading_row(head.rows([row + 1])):
            titles = row + 1
    block = block.ignoring_rows(np.arange(block.height) < titles, "a title or blank")
    first_filled_column = int(block.filled.any(axis=0).argmax())
    return block.columns(slice(first_filled_column, None))


def refuse_incremental_title(block: Block) -> None:
    """`Paid (non-cumulative) / Origin 12 24`. `block` holds the amounts alone, and remembers what stood above them."""
    row, column = block.position(0, 0)[0], block.position(block.height - 1, block.width - 1)[1]
    # Further right, such a heading belongs to a column that was set aside.
    for line in block.source[: min(row, MOST_TITLE_ROWS)]:
        for entry in line[: column + 1]:
            if isinstance(entry, str) and says_cumulative(entry) is False:
                raise InputError(
                    f"triangle: is headed {quote(entry)}, but a triangle is read as totals to date. Set "
                    "incremental=TRUE, or incremental=FALSE if they are totals to date."
                )


def _is_heading_row(row: Block) -> bool:
    """`Origin 12 24 36`, but not `2021 12 24 36`, whose amounts only look like ages."""
    return heads_ages(Edge.of(row, start=int(not row.numeric[0, 0]))) and not is_origin(row.entry(0, 0))
