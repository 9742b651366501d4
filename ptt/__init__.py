"""Pulse transit time: beats to intervals, figures and reports."""

from typing import TYPE_CHECKING

from sensors.lazy import lazy_exports

if TYPE_CHECKING:
    from ptt import figures, simulate, tables
    from ptt.continuous import measure_continuous
    from ptt.intervals import measure_intervals
    from ptt.notebook.display import show_findings
    from ptt.notebook.parameters import check_parameters
    from ptt.notebook.runner import run_notebooks
    from ptt.reading import read_signals
    from ptt.results import Results
    from ptt.saving import save_results
    from ptt.steps import analyse, detect_beats, time_continuous, time_intervals
    from ptt.study import load_study

__all__ = [
    "Results",
    "analyse",
    "check_parameters",
    "detect_beats",
    "figures",
    "load_study",
    "measure_continuous",
    "measure_intervals",
    "read_signals",
    "run_notebooks",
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
    },
)
