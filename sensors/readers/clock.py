"""A column of numbers, clock times or dates, as seconds."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from sensors.errors import InputError, SettingError
from sensors.readers.source import Request
from sensors.signal import Floats, Times

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
DAY_S = 86_400
_CLOCK = re.compile(r"\d{1,2}:\d\d:\d\d([.,]\d+)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d.*")


def is_clock_or_date(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text) or _DATE.fullmatch(text))


def counted_seconds(numbers: Floats, request: Request) -> Times:
    if (request.time_unit == "ticks") != (request.tick_s is not None):
        raise SettingError("Ticks need both time_unit: ticks and tick_s, the seconds that one tick lasts.", "tick_s")
    return numbers * (request.tick_s or SECONDS[request.time_unit or "s"])


def written_seconds(cells: "pd.Series[str]", path: Path) -> Times:
    """Clock times as seconds from the first midnight; ISO dates as seconds from 1970, in UTC if they name a zone."""
    cells = cells.str.strip().str.replace(",", ".")
    if _CLOCK.fullmatch(cells.iloc[0]):
        spans = pd.to_timedelta(cells.where(cells.str.fullmatch(_CLOCK.pattern)), errors="coerce")
    else:
        spans = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce") - pd.Timestamp(0, tz="UTC")
    if spans.isna().any():
        row = int(np.argmax(spans.isna()))
        raise InputError(f"{path.name}, data row {row + 1:,}: '{cells.iloc[row]}' is not a time like the first row's.")
    seconds: Times = np.asarray(spans / pd.Timedelta(seconds=1), dtype=np.float64)
    if _CLOCK.fullmatch(cells.iloc[0]):
        return np.asarray(seconds + DAY_S * np.cumsum(np.diff(seconds, prepend=0) < -DAY_S / 2), dtype=np.float64)
    return seconds


def check_order(stamps_s: Times, path: Path) -> None:
    if not np.isfinite(stamps_s).all():
        row = int(np.argmin(np.isfinite(stamps_s)))
        raise InputError(f"{path.name}, data row {row + 1:,}: there are samples but no time. Mend or remove that row.")
    backwards = np.flatnonzero(np.diff(stamps_s) < 0)
    if len(backwards):
        row = backwards[0] + 1
        raise InputError(
            f"{path.name}, data row {row + 1:,}: time runs backwards, from {stamps_s[row - 1]:.3f} to "
            f"{stamps_s[row]:.3f} s. If a counter wrapped or two recordings were joined, mend the stamps or split "
            "the file. Otherwise time names the wrong column."
        )
