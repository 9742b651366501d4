"""What a cohort keeps of one subject: summaries, never waveforms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from ptt import noncontact, tables
from ptt.exclusion import exclusion
from ptt.pressure.analysis import PressureAnalysis
from ptt.pressure.cohort import for_cohort
from ptt.results import Results
from ptt.storage.provenance import subject_inputs
from ptt.tables.summaries import descriptives, methods

_SUMMARIES: dict[str, Callable[[Results], pd.DataFrame]] = {
    "summary": partial(tables.interval_summary, every_fiducial=True),
    "quoted": tables.interval_summary,
    "findings": tables.findings,
    "phases": tables.phase_summary,
    "gates": tables.gates,
    "best_methods": tables.best_methods,
    "lags": tables.lags,
    "descriptives": descriptives,
    "continuous": tables.continuous_summary,
    "split": tables.split_summary,
    "beats": tables.beat_summary,
    "methods": methods,
    "inputs": lambda results: subject_inputs(results.subject),
    "noncontact": tables.noncontact_summary,
    "beat_intervals": noncontact.paired_intervals,
}


@dataclass(frozen=True)
class Outcome:
    """After a run, its tables and arrays are read from the cache as they are asked for."""

    subject: str
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    pressure: PressureAnalysis = field(default_factory=PressureAnalysis)
    exclusion: str = ""  # why the subject adds nothing to the cohort's statistics
    failed: bool = False
    key: str = ""  # the hash of all that it depends on
    reused: bool = False  # from an earlier run

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"] if "findings" in self.tables else pd.DataFrame()


def summarise(results: Results) -> Outcome:
    summaries = {name: table(results) for name, table in _SUMMARIES.items()}
    return Outcome(results.subject.id, summaries, for_cohort(results.pressure), exclusion(results))
