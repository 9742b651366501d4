"""A subject's result files."""

import json
from importlib.metadata import version
from os import PathLike
from pathlib import Path

from ptt import tables
from ptt.output import write_table, written_whole
from ptt.results import Results

FORMAT = 1
_TABLES = {
    "beats.csv": tables.beats,
    "intervals.csv": tables.intervals,
    "pressure.csv": tables.pressure,
    "pairing.csv": tables.pairing,
    "findings.csv": tables.findings,
}


def save_results(results: Results, out: str | PathLike[str] | None = None, *, report: bool = True) -> Path:
    """Write the tables, and unless `report` is off the figures and report, to <out>/sub-<id>. Returns that folder."""
    subject = results.subject
    folder = subject.folder(out)
    _discard_report(folder)
    for name, table in _TABLES.items():
        write_table(table(results), folder / name, subject.study.simulated)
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
