"""Delimited text: one column a channel."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from sensors.decoding import detect_encoding
from sensors.errors import InputError, SettingError
from sensors.findings import Finding
from sensors.readers.clock import check_order, counted_seconds, is_clock_or_date, written_seconds
from sensors.readers.layout import MISSING, Layout, detect_layout, split
from sensors.readers.source import Recording, Request, pick, pick_sources
from sensors.readers.stamps import timed_by_stamps
from sensors.signal import Floats, Signal, Times

OPENING_LINES = 400
SLOWEST_HZ = 5.0  # a waveform slower than this has stamps in some unit other than seconds
RATE_TOLERANCE = 0.002


def read(path: Path, request: Request) -> Recording:
    if request.time is None and request.rate_hz is None:
        raise SettingError(f"{path.name} is text, which does not say when its samples were taken.", "time or rate_hz")
    encoding = detect_encoding(path, request.encoding)
    opening = list(islice(_lines(path, encoding), OPENING_LINES))
    layout = detect_layout(opening, path)
    positions = pick_sources(request, layout.names, path)
    time = None if request.time is None else pick(request.time, layout.names, path, "time")
    wanted = sorted({*positions.values()} if time is None else {*positions.values(), time})
    table, findings = _columns(path, encoding, layout, wanted, time)
    columns = {name: _numbers(table, position, layout, path) for name, position in positions.items()}

    if time is None:
        assert request.rate_hz is not None
        signals = {name: Signal(values, request.rate_hz) for name, values in columns.items()}
    else:
        stamps_s = _stamps(table, time, layout, path, request)
        try:
            signals = {name: timed_by_stamps(values, stamps_s) for name, values in columns.items()}
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        findings += _check_rate(max((signal.rate_hz for signal in signals.values()), default=np.inf), request, path)
    return Recording(
        {name: replace(signals[name], unit=layout.units[k]) for name, k in positions.items()}, tuple(findings)
    )


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        yield from (line.rstrip("\n") for line in file)


def _columns(
    path: Path, encoding: str, layout: Layout, wanted: list[int], time: int | None
) -> tuple[pa.Table, list[Finding]]:
    """The wanted columns as text, with every row accounted for."""
    source: str | io.BytesIO = str(path)
    delimiter, parsed_as = layout.delimiter, encoding
    if delimiter == " ":
        source = io.BytesIO("\n".join("\t".join(line.split()) for line in _lines(path, encoding)).encode())
        delimiter, parsed_as = "\t", "utf-8"
    ragged: list[str] = []

    def note(row: arrow_csv.InvalidRow) -> str:
        if not (row.text.startswith("#") or re.fullmatch(r"[\s\x1a]*", row.text)):
            ragged.append(row.text)
        return "error" if len(ragged) > 1 else "skip"

    names = [str(k) for k in range(len(layout.names))]
    kept = [names[k] for k in wanted]
    try:
        table = arrow_csv.read_csv(
            source,
            arrow_csv.ReadOptions(column_names=names, skip_rows=layout.first_line, encoding=parsed_as),
            arrow_csv.ParseOptions(delimiter=delimiter, invalid_row_handler=note, ignore_empty_lines=len(names) > 1),
            arrow_csv.ConvertOptions(include_columns=kept, column_types=dict.fromkeys(kept, pa.string())),
        )
    except (pa.ArrowInvalid, UnicodeError) as error:
        _check_rows(path, encoding, layout)
        raise SettingError(f"{path.name} cannot be read as {encoding} text ({error}).", "encoding") from None
    findings = []
    if ragged:
        _check_rows(path, encoding, layout)
        findings.append(
            Finding(
                "gap",
                f"The last line of {path.name} is cut short, and was left out. The recording may have been too.",
            )
        )
    table = pa.table({name: pc.utf8_trim_whitespace(table[name]) for name in kept})
    if time is not None:  # rows that are wholly empty, as spreadsheets leave them
        table = table.filter(pc.not_equal(pc.binary_join_element_wise(*table.columns, ""), ""))
    return table, findings


def _check_rows(path: Path, encoding: str, layout: Layout) -> None:
    """Refuse a row of the wrong width anywhere but at the very end: its cells could be in any column."""
    fault = None
    for number, line in enumerate(_lines(path, encoding), 1):
        if number > layout.first_line and line.strip() and not line.startswith("#"):
            if fault:
                raise fault
            width = len(split(line, layout.delimiter))
            if width != len(layout.names):
                fault = InputError(
                    f"{path.name}, line {number:,}: '{line[:60]}' has {width} cells, but the table has "
                    f"{len(layout.names)} columns. Mend or remove that line."
                )


def _numbers(table: pa.Table, position: int, layout: Layout, path: Path) -> Floats:
    cells = table[str(position)]
    text = pc.if_else(pc.is_in(cells, pa.array(MISSING)), "nan", cells)
    if layout.decimal == ",":
        text = pc.replace_substring(text, ",", ".")
    try:
        return np.asarray(pc.cast(text, pa.float64()).to_numpy(), dtype=np.float64)
    except pa.ArrowInvalid:
        numeric = pc.match_substring_regex(text, r"(?i)^[+-]?(nan|inf|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)$")
        row = pc.index(numeric, False).as_py()
        raise InputError(
            f"{path.name}, data row {row + 1:,}: '{cells[row]}' in column '{layout.names[position]}' is not a "
            "number. Mend it, or leave the cell empty to mark a missing sample."
        ) from None


def _stamps(table: pa.Table, position: int, layout: Layout, path: Path, request: Request) -> Times:
    cells = table[str(position)]
    if len(cells) and is_clock_or_date(cells[0].as_py()):
        stamps_s = written_seconds(cells.to_pandas(), path)
    else:
        stamps_s = counted_seconds(_numbers(table, position, layout, path), request)
    check_order(stamps_s, path)
    return stamps_s


def _check_rate(rate_hz: float, request: Request, path: Path) -> list[Finding]:
    if rate_hz < SLOWEST_HZ and request.time_unit is None:
        raise SettingError(
            f"Read as seconds, the stamps of {path.name} give {rate_hz:.3g} samples a second, which is no waveform. "
            "They may count ms, us or ticks.",
            "time_unit",
        )
    if request.rate_hz is None or abs(rate_hz / request.rate_hz - 1) < RATE_TOLERANCE:
        return []
    message = (
        f"rate_hz is {request.rate_hz:g}, but the stamps of {path.name} give {rate_hz:.6g} Hz. The stamps were "
        "used. If they are wrong, so is every interval: remove time to use rate_hz instead."
    )
    return [Finding("implausible", message)]
