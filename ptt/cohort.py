"""Many subjects in one go. One subject's failure does not stop the others."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from ptt import tables
from ptt.output import write_table
from ptt.saving import save_results
from ptt.steps import analyse
from ptt.study import Study
from sensors.errors import InputError

SUBJECTS_A_WORKER = 4  # starting a process costs about as much as this many short recordings


@dataclass(frozen=True)
class Outcome:
    """What a cohort keeps of one subject: summaries, never waveforms."""

    subject: str
    summary: pd.DataFrame = field(default_factory=pd.DataFrame)
    findings: pd.DataFrame = field(default_factory=pd.DataFrame)
    exclusion: str = ""  # why the subject adds nothing to the cohort
    failed: bool = False


def run_subject(study: Study, out: Path | None, report: bool, subject: str) -> Outcome:
    try:
        results = analyse(study.subject(subject))
        save_results(results, out, report=report)
    except InputError as error:
        return Outcome(subject, exclusion=str(error), failed=True)
    except Exception as error:  # a fault of ours must not cost the other subjects their run
        return Outcome(
            subject,
            exclusion=f"Unexpected {type(error).__name__}: {error}. run.ipynb shows where.",
            failed=True,
        )
    summary = tables.interval_summary(results, every_fiducial=True)
    exclusion = ""
    if not any(beats.accepted.any() for beats in results.beats.values()):
        exclusion = "No channel has usable beats."
    elif results.intervals and not summary["beats"].any():
        exclusion = "No interval could be measured."
    return Outcome(subject, summary, tables.findings(results), exclusion)


def run_subjects(
    study: Study, subjects: Sequence[str], out: Path | None, *, report: bool, jobs: int | None
) -> Iterator[Outcome]:
    """Analyse and save each subject, in order. With no `jobs`, use as many cores as the cohort repays."""
    run = partial(run_subject, study, out, report)
    workers = min(jobs, len(subjects)) if jobs else min(os.cpu_count() or 1, len(subjects) // SUBJECTS_A_WORKER)
    if workers <= 1:
        yield from map(run, subjects)
        return
    with ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(run, subjects)


def save_cohort(study: Study, outcomes: Sequence[Outcome], out: Path | None) -> None:
    folder = study.folder(out) / "cohort"
    exclusions = [(o.subject, " ".join(o.exclusion.split())) for o in outcomes if o.exclusion]
    write_table(pd.DataFrame(exclusions, columns=["subject", "reason"]), folder / "exclusions.csv", study.simulated)
    summaries = tables.stacked(
        "subject", {o.subject: o.summary for o in outcomes}, ["subject", *tables.SUMMARY_COLUMNS]
    )
    write_table(summaries, folder / "summary.csv", study.simulated)
    findings = tables.stacked(
        "subject", {o.subject: o.findings for o in outcomes}, ["subject", "code", "where", "message"]
    )
    write_table(findings, folder / "findings.csv", study.simulated)
