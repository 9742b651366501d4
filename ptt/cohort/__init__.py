"""A whole study: every subject's summary, and what they show together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from ptt import noncontact
from ptt.cohort.outcome import Outcome
from ptt.cohort.running import run_subjects
from ptt.pressure.cohort import CohortPressure, relate_cohort
from ptt.stacking import stacked
from ptt.storage.cache import Cache
from ptt.storage.keys import cohort_key, outputs_key
from ptt.storage.provenance import about_cohort, without_folders
from ptt.storage.saving import write_results
from ptt.study import Study
from ptt.wording import listing
from sensors.findings import Finding

# Each subject's table of this name is stacked into the cohort's. These columns stand even when no subject ran.
_STACKED = {
    "summary": ["interval"],
    "findings": ["code", "where", "message"],
    "phases": ["phase"],
    "gates": ["gate"],
    "best_methods": ["pressure"],
    "lags": ["interval"],
    "descriptives": ["measure"],
    "continuous": ["interval"],
    "split": ["intervals"],
}


@dataclass(frozen=True, eq=False)
class Cohort:
    study: Study
    outcomes: tuple[Outcome, ...]
    pressure: CohortPressure
    tables: Mapping[str, pd.DataFrame]  # by the names of their files, without .csv
    findings: tuple[Finding, ...]  # about the cohort as a whole

    @property
    def title(self) -> str:
        return f"{'Simulated cohort' if self.study.simulated else 'Cohort'} of study {self.study.name}"

    def __repr__(self) -> str:
        return f"{self.title}: {len(self.outcomes) - len(self.tables['exclusions'])} of {len(self.outcomes)} subjects"


def analyse_cohort(study: Study, *, jobs: int | None = None) -> Cohort:
    """Analyse every subject, and then all of them together. No results are written.

    Subjects that `ptt run` has analysed are taken from its cache, unless they have changed.
    """
    return gather(study, run_subjects(study, study.subjects, None, report=False, jobs=jobs, save=False))


def gather(study: Study, outcomes: Sequence[Outcome]) -> Cohort:
    outcomes = [*outcomes, *(Outcome(case, exclusion=why, failed=True) for case, why in study.left_out.items())]
    pressure = relate_cohort(
        study, {o.subject: o.pressure for o in outcomes if not o.exclusion and o.pressure.associations}
    )
    findings = (*pressure.findings, *_delay_findings(outcomes, pressure))
    exclusions = [(o.subject, " ".join(without_folders(o.exclusion, study).split())) for o in outcomes if o.exclusion]
    tables = {"exclusions": pd.DataFrame(exclusions, columns=["subject", "reason"]), **pressure.tables}
    ran = [outcome for outcome in outcomes if not outcome.failed]
    for name, least in _STACKED.items():
        parts = {outcome.subject: outcome.tables[name] for outcome in ran}
        if name == "findings":
            parts[""] = pd.DataFrame([(f.code, f.where, f.message) for f in findings], columns=least)
        tables[name] = stacked("subject", parts, ["subject", *(ran[0].tables[name] if ran else least)])
    pooled = noncontact.cohort_tables(*([o.tables[name] for o in ran] for name in ("noncontact", "beat_intervals")))
    return Cohort(study, tuple(outcomes), pressure, {**tables, **pooled}, findings)


def _delay_findings(outcomes: Sequence[Outcome], pressure: CohortPressure) -> list[Finding]:
    delayed: dict[str, list[str]] = {}
    for outcome in outcomes:
        if outcome.subject in pressure.subjects:
            summary = outcome.tables["summary"]
            for interval in summary.loc[summary["trust"].str.startswith("changes"), "interval"].unique():
                delayed.setdefault(interval, []).append(outcome.subject)
    return [
        Finding(
            "device_delay",
            f"A device or clock affects this interval's level in: {listing(subjects)}. Correlations within "
            "subjects stand. Those between subjects, the pooled ones, and the one_point and age_sex models are in "
            "doubt until delay_ms is set.",
            interval,
        )
        for interval, subjects in delayed.items()
    ]


def save_cohort(cohort: Cohort, out: str | PathLike[str] | None = None, *, report: bool = True) -> Path:
    """Write the tables, and unless `report` is off the figures and report, to <out>/cohort. Returns that folder."""
    document = None
    if report:
        from ptt.report.cohort import cohort_report

        document = cohort_report(cohort)
    folder = cohort.study.folder(out) / "cohort"
    about = about_cohort(cohort.study, {o.subject: o.tables["inputs"] for o in cohort.outcomes if not o.failed})
    write_results(folder, cohort.tables, document, cohort.study.settings, about)
    return folder


def update_cohort(study: Study, outcomes: Sequence[Outcome], out: Path | None, *, report: bool) -> None:
    """Gather and save, unless <out>/cohort already holds just that."""
    cache = Cache(study.folder(out) / "cohort")
    key = cohort_key(study, [(outcome.subject, outcome.key, outcome.exclusion) for outcome in outcomes])
    outputs = outputs_key(report=report, notebooks=False)
    with cache.held():
        if not cache.find(key, outputs):
            save_cohort(gather(study, outcomes), out, report=report)
            cache.keep(key, outputs, cache.listed(), {})
