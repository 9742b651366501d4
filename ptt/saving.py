"""A subject's result files."""

import json
from importlib.metadata import version
from os import PathLike
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from ptt import tables
from ptt.output import write_table, written_whole
from ptt.results import Results

FORMAT = 1
PARQUET_ROWS = 1 << 20
_TABLES = {
    "beats.csv": tables.beats,
    "intervals.csv": tables.intervals,
    "pressure.csv": tables.pressure,
    "pairing.csv": tables.pairing,
    "split.csv": tables.split,
    "timing_audit.csv": tables.timing_audit,
    "clocks.csv": tables.clocks,
    "readings.csv": tables.readings,
    "markers.csv": tables.markers,
    "findings.csv": tables.findings,
}


def save_results(results: Results, out: str | PathLike[str] | None = None, *, report: bool = True) -> Path:
    """Write the tables, and unless `report` is off the figures and report, to <out>/sub-<id>. Returns that folder."""
    subject = results.subject
    folder = subject.folder(out)
    _discard_report(folder)
    for name, table in _TABLES.items():
        write_table(table(results), folder / name, subject.study.simulated)
    _write_continuous(results, folder / "continuous.parquet")
    provenance = {
        "format": FORMAT,
        "ptt_study": version("ptt-study"),
        "subject": subject.id,
        "simulated": subject.study.simulated,
        "files": sorted(_TABLES),
        "settings": subject.settings.model_dump(
            mode="json",
            by_alias=True,
            exclude={"subjects": True, "per_subject": True, "recordings": {"__all__": {"path"}}},
        ),
    }
    _write_provenance(provenance, folder)
    if report:
        from ptt.report import write_report
        from ptt.report.subject import subject_report

        written = write_report(subject_report(results), folder, subject.study.simulated)
        _write_provenance(provenance | {"files": sorted([*_TABLES, *written])}, folder)
    return folder


def _write_continuous(results: Results, path: Path) -> None:
    """In pieces, since a night at 1 kHz has 29 million rows."""
    text = pa.dictionary(pa.int8(), pa.string())
    simulated = ["simulated"] * results.subject.study.simulated
    schema = pa.schema(
        {"interval": text, "time_s": pa.float64(), "value_ms": pa.float64()} | ({"data": text} if simulated else {})
    )
    # Without the schema of its writer, readers take the labels for the plain text that they are.
    with written_whole(path) as partial, parquet.ParquetWriter(partial, schema, store_schema=False) as writer:
        for name, found in results.continuous.items():
            for first in range(0, len(found.signal), PARQUET_ROWS):
                rows = np.arange(first, min(first + PARQUET_ROWS, len(found.signal)))
                interval, *data = (
                    pa.DictionaryArray.from_arrays(np.zeros(len(rows), np.int8), [label])
                    for label in (name, *simulated)
                )
                writer.write_table(
                    pa.table([interval, found.signal.time_of(rows), found.signal.values[rows].round(3), *data], schema)
                )


def _write_provenance(provenance: dict[str, object], folder: Path) -> None:
    with written_whole(folder / "provenance.json") as path:
        path.write_text(json.dumps(provenance, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def _discard_report(folder: Path) -> None:
    """Remove an earlier run's report, and nothing of the user's, so that no figure outlives its numbers."""
    try:
        names = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))["files"]
    except (OSError, ValueError, KeyError):
        return
    for name in names:
        path = folder / name
        if path.resolve().is_relative_to(folder.resolve()) and name not in _TABLES and path.is_file():
            path.unlink()
