"""How a text table is laid out: its delimiter, decimal mark, names, and where its numbers begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from sensors.errors import InputError
from sensors.readers.clock import is_clock_or_date

MISSING = ("", "nan", "NaN", "NAN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-")
DELIMITERS = ("\t", ";", "|", ",", " ")  # a comma last but for the space, since it may be a decimal mark
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|[+-]?inf", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    delimiter: str  # a space stands for any run of blanks
    decimal: str
    names: tuple[str, ...]  # "0", "1", ... where the file has no header
    units: tuple[str, ...]
    first_line: int  # of data, from 0


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _is_data(cells: list[str]) -> bool:
    """Mostly numbers and times: a row may also carry a label or an event."""
    filled = [cell for cell in cells if cell not in MISSING]
    values = sum(bool(_NUMBER.fullmatch(cell)) or is_clock_or_date(cell) for cell in filled)
    return values > 0 and 2 * values >= len(filled)


def detect_layout(lines: list[str], path: Path) -> Layout:
    """From the opening lines of a file."""
    tail = [line for line in lines if line.strip() and not line.startswith("#")][-50:]
    for delimiter in (*DELIMITERS, "\x1f"):  # the last stands for a table of one column
        rows = [cells for line in tail if _is_data(cells := split(line, delimiter))]
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        if width > 1 or (width == 1 and delimiter == "\x1f"):
            break
    else:
        raise InputError(f"{path.name} holds no rows of numbers. Is it the right file, and delimited text?")

    table = [split(line, delimiter) for line in lines]
    # A title can hold a number, but it is not as wide as the table.
    first = next(i for i, cells in enumerate(table) if len(cells) == width and _is_data(cells) and lines[i][0] != "#")
    headings = [split(line.lstrip("#"), delimiter) for line in lines[:first]]
    headings = [cells for cells in headings if any(cells)]
    while first and len(table[first - 1]) == width and any(table[first - 1]) and set(table[first - 1]) <= set(MISSING):
        first -= 1  # opening rows in which every sample is missing
        headings.pop()
    if headings and len(headings[-1]) == width - 1 and not any(cells[-1] for cells in rows):
        headings[-1].append("")  # the data rows end in a delimiter
    elif headings and len(headings[-1]) == 1 and delimiter == "," and width == 2:
        raise InputError(
            f"{path.name} has one name, '{headings[-1][0]}', over rows such as '{lines[first]}'. The comma could be a "
            "decimal mark or a delimiter. Save the file with decimal points, or name both columns."
        )
    names, units = _names_and_units(headings, width)
    commas = delimiter != "," and any("," in cell and _NUMBER.fullmatch(cell) for cells in rows for cell in cells)
    return Layout(delimiter, "," if commas else ".", names, units, first)


_UNIT = re.compile(
    r"[\[(']*(s|sec|seconds|ms|us|µs|[mµu]?v|mmhg|kpa|nu|a\.?u\.?|%|ohm|counts?|adu|-|)[\])']*", re.IGNORECASE
)


def _names_and_units(headings: list[list[str]], width: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    units = ("",) * width
    if (
        len(headings) > 1
        and len(headings[-1]) == len(headings[-2]) == width
        and all(map(_UNIT.fullmatch, headings[-1]))
    ):
        units, headings = tuple(cell.strip("[]()'") for cell in headings[-1]), headings[:-1]
    if headings and len(headings[-1]) == width:
        return tuple(cell.strip("'") for cell in headings[-1]), units
    return tuple(map(str, range(width))), units
