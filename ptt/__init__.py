"""Pulse transit time: beats to intervals, figures and reports."""

from typing import TYPE_CHECKING

from sensors.lazy import lazy_exports

if TYPE_CHECKING:
    from ptt import figures, noncontact, physics, simulate, tables
    from ptt.cohort import analyse_cohort, save_cohort
    from ptt.continuous import measure_continuous
    from ptt.intervals import measure_intervals
    from ptt.notebook.display import show_findings
    from ptt.notebook.parameters import check_parameters
    from ptt.notebook.runner import run_notebooks
    from ptt.pressure.models import Calibration, fit_calibration
    from ptt.pressure.stored import load_calibrations, save_calibrations
    from ptt.pressure.subject import relate_pressure
    from ptt.reading import read_signals
    from ptt.results import Results
    from ptt.saving import save_results
    from ptt.steps import analyse, detect_beats, time_continuous, time_intervals
    from ptt.study import load_study

__all__ = [
    "Calibration",
    "Results",
    "analyse",
    "analyse_cohort",
    "check_parameters",
    "detect_beats",
    "figures",
    "fit_calibration",
    "load_calibrations",
    "load_study",
    "measure_continuous",
    "measure_intervals",
    "noncontact",
    "physics",
    "read_signals",
    "relate_pressure",
    "run_notebooks",
    "save_calibrations",
    "save_cohort",
    "save_results",
    "show_findings",
    "simulate",
    "tables",
    "time_continuous",
    "time_intervals",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "figures": "ptt.figures",
        "physics": "ptt.physics",
        "noncontact": "ptt.noncontact",
        "simulate": "ptt.simulate",
        "tables": "ptt.tables",
        "measure_intervals": "ptt.intervals",
        "show_findings": "ptt.notebook.display",
        "check_parameters": "ptt.notebook.parameters",
        "run_notebooks": "ptt.notebook.runner",
        "save_results": "ptt.saving",
        "Results": "ptt.results",
        "analyse": "ptt.steps",
        "detect_beats": "ptt.steps",
        "read_signals": "ptt.reading",
        "time_intervals": "ptt.steps",
        "load_study": "ptt.study",
        "measure_continuous": "ptt.continuous",
        "time_continuous": "ptt.steps",
        "relate_pressure": "ptt.pressure.subject",
        "analyse_cohort": "ptt.cohort",
        "save_cohort": "ptt.cohort",
        "Calibration": "ptt.pressure.models",
        "fit_calibration": "ptt.pressure.models",
        "load_calibrations": "ptt.pressure.stored",
        "save_calibrations": "ptt.pressure.stored",
    },
)
