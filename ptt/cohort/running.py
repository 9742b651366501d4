"""Many subjects in one go. One subject's failure does not stop the others."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from ptt import noncontact, tables
from ptt.pressure.analysis import PressureAnalysis
from ptt.pressure.cohort import for_cohort
from ptt.pressure.joined import PRESSURES
from ptt.results import Results
from ptt.saving import save_results
from ptt.steps import analyse
from ptt.study import Study
from sensors.errors import InputError
from sensors.findings import counted

SUBJECTS_A_WORKER = 4  # starting a process costs about as much as this many short recordings
_SUMMARIES: dict[str, Callable[[Results], pd.DataFrame]] = {
    "summary": partial(tables.interval_summary, every_fiducial=True),
    "quoted": tables.interval_summary,
    "findings": tables.findings,
    "phases": tables.phase_summary,
    "gates": tables.gates,
    "best_methods": tables.best_methods,
    "lags": tables.lags,
    "noncontact": noncontact.summary,
    "beat_intervals": noncontact.paired_intervals,
}


@dataclass(frozen=True)
class Outcome:
    """What a cohort keeps of one subject: summaries, never waveforms."""

    subject: str
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    pressure: PressureAnalysis = field(default_factory=PressureAnalysis)
    exclusion: str = ""  # why the subject adds nothing to the cohort's statistics
    failed: bool = False

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables.get("findings", pd.DataFrame())


def run_subject(study: Study, subject: str, *, out: Path | None, report: bool, save: bool) -> Outcome:
    try:
        results = analyse(study.subject(subject))
        if save:
            save_results(results, out, report=report)
        summaries = {name: table(results) for name, table in _SUMMARIES.items()}
    except InputError as error:
        return Outcome(subject, exclusion=str(error), failed=True)
    except Exception as error:  # a fault of ours must not cost the other subjects their run
        exclusion = f"Unexpected {type(error).__name__}: {error}. run.ipynb shows where."
        return Outcome(subject, exclusion=exclusion, failed=True)
    return Outcome(subject, summaries, for_cohort(results.pressure), _exclusion(results, summaries["summary"]))


def _exclusion(results: Results, summary: pd.DataFrame) -> str:
    settings, joined = results.subject.settings, results.pressure.joined
    if not any(beats.accepted.any() for beats in results.beats.values()):
        return "No channel has usable beats."
    if not results.intervals:
        return ""
    if not summary["beats"].any():
        return "No interval could be measured."
    kinds = {channel.kind for recording in settings.recordings.values() for channel in recording.channels.values()}
    if joined is None:
        return "The reference gave no usable pressure." if kinds & {"pressure", *PRESSURES} else ""
    if joined.pairs < settings.pressure.fewest_pairs:
        gated = sum(results.pressure.gates.values())
        return (
            f"{counted(joined.pairs, 'pair')} of interval and pressure remained after the gates removed {gated:,}, and "
            f"pressure.fewest_pairs is {settings.pressure.fewest_pairs}."
        )
    return ""


def run_subjects(
    study: Study, subjects: Sequence[str], out: Path | None, *, report: bool, jobs: int | None, save: bool = True
) -> Iterator[Outcome]:
    """Analyse each subject, in order. With no `jobs`, use as many cores as the cohort repays."""
    run = partial(run_subject, study, out=out, report=report, save=save)
    workers = min(jobs, len(subjects)) if jobs else min(os.cpu_count() or 1, len(subjects) // SUBJECTS_A_WORKER)
    if workers <= 1:
        yield from map(run, subjects)
        return
    with ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(run, subjects)
