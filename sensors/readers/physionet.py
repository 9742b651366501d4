"""WFDB records, the format of PhysioNet."""

from pathlib import Path
from typing import Any

import wfdb

from sensors.errors import InputError, SettingError
from sensors.readers.source import Recording, Request, pick_sources
from sensors.signal import Signal


def read(path: Path, request: Request) -> Recording:
    """Each channel at its own rate, across segments, with invalid samples as NaN."""
    for setting in ("time", "time_unit", "tick_s", "rate_hz"):
        if getattr(request, setting) is not None:
            raise SettingError(f"{path.name} states its own rates, so {setting} would be ignored.", setting, "Remove")
    name = str(path.resolve().with_suffix(""))
    header = _guarded(path, wfdb.rdheader, name, rd_segments=True)
    names = [str(channel or "") for channel in header.sig_name or []]
    positions = pick_sources(request, names, path)
    wanted = sorted(set(positions.values()))
    # Left to itself the library averages a fast channel down to the frame rate.
    record = _guarded(path, wfdb.rdrecord, name, channels=wanted, smooth_frames=False)
    if len(record.e_p_signal or []) != len(wanted):
        raise InputError(f"{path.name} lists a channel for which none of its segments has samples.")
    signals = {}
    for channel, position in positions.items():
        k = wanted.index(position)
        signals[channel] = Signal(
            record.e_p_signal[k], record.fs * record.samps_per_frame[k], unit=record.units[k] or ""
        )
    return Recording(signals)


def _guarded(path: Path, function: Any, name: str, **options: object) -> Any:
    try:
        return function(name, **options)
    except FileNotFoundError as error:
        missing = Path(error.filename or "a signal file").name
        raise InputError(f"{path.name} needs {missing}, which is not beside it.") from error
    except Exception as error:  # the library meets a damaged record with whichever error comes first
        raise InputError(
            f"{path.name} is not a whole WFDB record: its header is damaged, or a signal file is cut short ({error})."
        ) from error
