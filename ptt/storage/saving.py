"""Result files."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from ptt import tables
from ptt.pressure.stored import save_calibrations
from ptt.results import Results
from ptt.storage.csv_file import write_table
from ptt.storage.folder import CALIBRATION, Writer, replace_results
from ptt.storage.provenance import about_subject, provenance, without_folders
from ptt.storage.whole_files import written_whole
from ptt.study.schema import StudySettings

if TYPE_CHECKING:
    from ptt.report.document import Document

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
    "noncontact": tables.noncontact_summary,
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
    findings = (replace(found, message=without_folders(found.message, subject.study)) for found in results.findings)
    results = replace(results, findings=tuple(findings))
    folder = subject.folder(out)
    document = None
    if report:
        from ptt.report.subject import subject_report

        document = subject_report(results)
    others: dict[str, Writer] = {"continuous.parquet": partial(_write_continuous, results)}
    if found := results.pressure.calibrations:
        calibrations = {(f.interval, f.fiducial, pressure): fit for (f, pressure), fit in found.items()}
        others[CALIBRATION] = partial(save_calibrations, calibrations, simulated=subject.study.simulated)
    named = {name: table(results) for name, table in _TABLES.items()}
    write_results(folder, named, document, subject.settings, about_subject(subject), others)
    return folder


def write_results(
    folder: Path,
    named: Mapping[str, pd.DataFrame],
    document: "Document | None",
    settings: StudySettings,
    about: Mapping[str, object],
    others: Mapping[str, Writer] | None = None,
) -> None:
    """Tables, the report if there is one, any other files, and provenance.json, in place of an earlier run's."""
    record = provenance(settings, about)
    files: dict[str, Writer] = {
        f"{name}.csv": partial(write_table, table, simulated=record["simulated"]) for name, table in named.items()
    }
    files |= others or {}
    if document is not None:
        from ptt.report import report_files

        files |= report_files(document, record, folder.name)
    replace_results(folder, files, record)


def _write_continuous(results: Results, path: Path) -> None:
    """In pieces, since a night at 1 kHz has 29 million rows."""
    text = pa.dictionary(pa.int8(), pa.string())
    simulated = ["simulated"] * results.subject.study.simulated
    schema = pa.schema(
        {"interval": text, "time_s": pa.float64(), "value_ms": pa.float64()} | ({"data": text} if simulated else {})
    )
    # Without the schema of its writer, readers take the labels for the plain text that they are.
    with written_whole(path) as draft, parquet.ParquetWriter(draft, schema, store_schema=False) as writer:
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
