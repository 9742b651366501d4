"""What the blood-pressure step finds for one subject."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from ptt.pressure.association import Association, Key, LagSearch
    from ptt.pressure.joined import Feature, Joined
    from ptt.pressure.models import Calibration
    from ptt.pressure.phases import Span
    from ptt.pressure.trials import Trial

ESTIMATE_COLUMNS = ["interval", "fiducial", "pressure", "model", "time_s", "estimate_mmhg", "reference_mmhg"]
ESTIMATE_COLUMNS += ["baseline_mmhg", "outside_range", "calibration"]
BEST_COLUMNS = ["pressure", "interval", "fiducial", "r", "rho", "p", "searched"]


@dataclass(frozen=True, eq=False)
class PressureAnalysis:
    phases: tuple[Span, ...] = ()
    phase_summary: pd.DataFrame = field(default_factory=pd.DataFrame)
    applied: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=ESTIMATE_COLUMNS))
    joined: Joined | None = None  # None with no reference
    gates: Mapping[str, int] = field(default_factory=dict)  # how many rows each removed
    associations: Mapping[Key, Association] = field(default_factory=dict)
    best: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=BEST_COLUMNS))
    lags: Mapping[Key, LagSearch] = field(default_factory=dict)
    calibrations: Mapping[Key, Calibration] = field(default_factory=dict)  # of the study's model
    trials: Mapping[tuple[Feature, str, str], Trial] = field(default_factory=dict)  # by feature, pressure and model
