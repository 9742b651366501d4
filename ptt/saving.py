"""Result files."""

import json
from collections.abc import Callable, Mapping
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from ptt import noncontact, tables
from ptt.output import write_table, written_whole
from ptt.pressure.stored import save_calibrations
from ptt.results import Results
from ptt.study.schema import StudySettings

if TYPE_CHECKING:
    from ptt.report.document import Document

FORMAT = 1
PARQUET_ROWS = 1 << 20
_TABLES: dict[str, Callable[[Results], pd.DataFrame]] = {
    "beats": tables.beats,
    "intervals": tables.intervals,
    "pressure": tables.pressure,
    "pairing": tables.pairing,
    "split": tables.split,
    "timing_audit": tables.timing_audit,
    "clocks": tables.clocks,
    "readings": tables.readings,
    "markers": tables.markers,
    "noncontact": noncontact.summary,
    "joined": tables.joined,
    "phases": tables.phase_summary,
    "correlations": tables.correlations,
    "accuracy": tables.accuracy,
    "estimates": tables.estimates,
    "findings": tables.findings,
}


def save_results(results: Results, out: str | PathLike[str] | None = None, *, report: bool = True) -> Path:
    """Write the tables, and unless `report` is off the figures and report, to <out>/sub-<id>. Returns that folder."""
    subject = results.subject
    folder = subject.folder(out)
    document = None
    if report:
        from ptt.report.subject import subject_report

        document = subject_report(results)
    write_results(
        folder,
        {name: table(results) for name, table in _TABLES.items()},
        document,
        subject.settings,
        {"subject": subject.id},
    )
    _write_continuous(results, folder / "continuous.parquet")
    if results.pressure.calibrations:  # otherwise an earlier one stays: this run may be applying it
        calibrations = {
            (f.interval, f.fiducial, pressure): fit for (f, pressure), fit in results.pressure.calibrations.items()
        }
        save_calibrations(calibrations, folder / "calibration.json", simulated=subject.study.simulated)
    return folder


def write_results(
    folder: Path,
    named: Mapping[str, pd.DataFrame],
    document: "Document | None",
    settings: StudySettings,
    about: Mapping[str, object],
) -> None:
    """Tables, the report if there is one, and provenance.json, in place of an earlier run's."""
    simulated, files = settings.simulate is not None, [f"{name}.csv" for name in named]
    _discard_stale(folder, files)
    for name, table in zip(files, named.values(), strict=True):
        write_table(table, folder / name, simulated)
    if document is not None:
        from ptt.report import write_report

        files += write_report(document, folder, simulated)
    paths = {"recordings": {"__all__": {"path"}}, "pressure": {"calibration"}}
    provenance = {
        "format": FORMAT,
        "ptt_study": version("ptt-study"),
        **about,
        "simulated": simulated,
        "files": sorted(files),
        "settings": settings.model_dump(
            mode="json", by_alias=True, exclude={"subjects": True, "per_subject": True, **paths}
        ),  # type: ignore[arg-type]
    }
    with written_whole(folder / "provenance.json") as path:
        path.write_text(json.dumps(provenance, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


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


def _discard_stale(folder: Path, kept: list[str]) -> None:
    """Remove an earlier run's report, and nothing of the user's, so that no figure outlives its numbers."""
    try:
        names = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))["files"]
    except (OSError, ValueError, KeyError):
        return
    for name in names:
        path = folder / name
        if path.resolve().is_relative_to(folder.resolve()) and name not in kept and path.is_file():
            path.unlink()
