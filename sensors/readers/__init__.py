"""Files to signals. A new format is one module with a `Reader`, and one line in `READERS`."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path

from sensors.errors import InputError
from sensors.readers.source import Reader, Recording, Request, Source, TimeUnit

# Ending: module. Each is imported when first needed, since format libraries are slow to load.
READERS = {
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
    ".hea": "physionet",
}


def read_recording(
    path: str | PathLike[str],
    sources: Mapping[str, Source],
    *,
    time: Source | None = None,
    time_unit: TimeUnit | None = None,
    tick_s: float | None = None,
    rate_hz: float | None = None,
    encoding: str | None = None,
) -> Recording:
    """Read channels from a file. `sources` maps the name to give each to its name or position in the file.

    A format that does not state its rate needs either `time`, a column of stamps, or `rate_hz`.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if path.suffix.lower() not in READERS:
        hint = " For a WFDB record, name its .hea file." if path.with_suffix(".hea").exists() else ""
        raise InputError(
            f"{path.name} is in no format that can be read. The known endings are {', '.join(READERS)}.{hint}"
        )
    reader: Reader = import_module(f"{__name__}.{READERS[path.suffix.lower()]}").read
    try:
        return reader(path, Request(sources, time, time_unit, tick_s, rate_hz, encoding))
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror or error}.") from error
