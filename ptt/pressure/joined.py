"""A subject's intervals and reference pressures, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sensors.signal import Floats, Times

PRESSURES = ("sbp", "dbp", "map", "pp")


class Feature(NamedTuple):
    interval: str
    fiducial: str
    speed: bool = False  # the pulse wave velocity, in m/s, rather than the time in ms


@dataclass(frozen=True, eq=False)
class Joined:
    """One row for each beat, epoch or cuff reading of the reference. NaN marks what is missing or gated out."""

    times_s: Times
    pressures: Mapping[str, Floats]  # in mmHg; only those that the reference gives
    features: Mapping[Feature, Floats]
    quoted: tuple[Feature, ...]  # each interval at its own fiducial
    rate_bpm: Floats
    basis: str = "beat"
    reference: str = ""
    smoothing_s: float = 0.0
    hand_height_cm: Floats | None = None
    hand_phases: Mapping[Feature, tuple[Floats, Floats]] = field(default_factory=dict)  # heights, median intervals

    def smooth(self, values: Floats) -> Floats:
        """The mean of the known values within half the smoothing time of each. Unknown ones stay so."""
        if not self.smoothing_s:
            return values
        half_s = self.smoothing_s / 2
        means = window_means(self.times_s, values, self.times_s - half_s, self.times_s + half_s)
        return np.where(np.isnan(values), np.nan, means)

    def pair(self, feature: Feature, pressure: str) -> tuple[Floats, Floats]:
        """The rows in which both are known, smoothed."""
        x, y = self.smooth(self.features[feature]), self.smooth(self.pressures[pressure])
        both = np.isfinite(x + y)
        return x[both], y[both]

    @property
    def pairs(self) -> int:
        """The most rows that any interval and pressure share."""
        return max((len(self.pair(f, p)[0]) for f in self.quoted for p in self.pressures), default=0)


def window_means(times_s: Times, values: Floats, starts_s: Times, ends_s: Times) -> Floats:
    """The mean of the known values in each window; NaN where there are none."""
    known = np.isfinite(values) & np.isfinite(times_s)
    order = np.argsort(times_s[known], kind="stable")
    times_s, values = times_s[known][order], values[known][order]
    level = values[0] if len(values) else 0.0  # so that a constant stays exactly constant
    totals = np.concatenate([[0], np.cumsum(values - level)])
    firsts, lasts = np.searchsorted(times_s, starts_s), np.searchsorted(times_s, ends_s, side="right")
    return np.asarray(level + (totals[lasts] - totals[firsts]) / np.where(lasts > firsts, lasts - firsts, np.nan))
