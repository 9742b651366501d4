"""Simulated pulse waves, and their true fiducials."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from ptt.simulate.heart import Heartbeats
from sensors.signal import Floats, Times

OVERLAPPING_BEATS = 8  # by then a beat's run-off has all but gone
TRUTH_STEP_S = 0.0002


@dataclass(frozen=True)
class Site:
    """Where a pulse is sensed, and its shape there: a forward wave, a reflection, and a diastolic wave."""

    distance_cm: float
    rise_s: float
    reflection: float
    diastolic_wave: float


SITES = {
    "ear": Site(30, 0.095, 0.25, 0.06),
    "radial": Site(68, 0.06, 0.14, 0.14),
    "wrist": Site(72, 0.08, 0.14, 0.12),
    "finger": Site(90, 0.085, 0.1, 0.17),
    "toe": Site(150, 0.11, 0.05, 0.04),
}


def _one_beat(lag_s: Times, site: Site, scale: float) -> Floats:
    u = np.maximum(lag_s, 0) / scale
    inflow = -np.expm1(-((u / site.rise_s) ** 2.6))
    systole = 0.5 / (1 + (u / (0.17 + site.rise_s)) ** 7)
    reflection = site.reflection * np.exp(-(((u - 0.12 - site.rise_s) / 0.06) ** 2))
    diastolic_wave = site.diastolic_wave * np.exp(-(((u - 0.33 - site.rise_s) / 0.075) ** 2))
    return np.asarray(inflow * (systole + 0.6 * np.exp(-u / 0.42) + reflection + diastolic_wave))


@dataclass(frozen=True)
class PulseWave:
    """A noise-free pulse wave that can be read at any time: pressure in mmHg, or blood volume near 1 high."""

    heart: Heartbeats
    site: Site
    pressure: bool = False

    def at(self, times_s: Times) -> Floats:
        if not self.pressure:
            return self._pulses(times_s)
        # Each beat starts from its own diastolic pressure, whatever the beats before have left.
        arrivals_s = self.heart.arrival_s(self.site.distance_cm)
        floor = PchipInterpolator(arrivals_s, self.heart.dbp_mmhg - self._pulses(arrivals_s))
        return np.asarray(self._pulses(times_s) + floor(times_s))

    def _pulses(self, times_s: Times) -> Floats:
        heart = self.heart
        scale = min(1.1, (68 / heart.person.rate_bpm) ** 0.6)  # systole shortens at a fast rate
        heights = heart.sbp_mmhg - heart.dbp_mmhg if self.pressure else heart.stroke
        heights = heights / _one_beat(np.linspace(0, 0.4, 400), self.site, scale).max()
        arrivals_s = heart.arrival_s(self.site.distance_cm)
        latest = np.searchsorted(arrivals_s, times_s) - 1
        wave = np.zeros(times_s.shape)
        for back in range(OVERLAPPING_BEATS):
            beat = np.maximum(latest - back, 0)
            wave += (latest >= back) * heights[beat] * _one_beat(times_s - arrivals_s[beat], self.site, scale)
        return wave

    def truth(self) -> pd.DataFrame:
        """Each heartbeat's fiducials in seconds, and its extremes, read off the wave at 5 kHz. NaN with no pulse."""
        arrivals_s = self.heart.arrival_s(self.site.distance_cm)
        lags_s = np.arange(-0.01, min(0.3, 0.7 * 60 / self.heart.person.rate_bpm), TRUTH_STEP_S)
        times_s = arrivals_s[:, None] + lags_s
        wave = self.at(times_s)
        slope = np.gradient(wave, TRUTH_STEP_S, axis=1)
        beats, columns = np.arange(len(wave)), np.arange(len(lags_s))
        peak = wave.argmax(axis=1)
        steepest = np.where(columns <= peak[:, None], slope, -np.inf).argmax(axis=1)
        rising = columns <= steepest[:, None]
        foot = np.where(rising, wave, np.inf).argmin(axis=1)
        lowest, highest = wave[beats, foot], wave[beats, peak]
        above = (wave >= (lowest + 0.2 * (highest - lowest))[:, None]) & (columns >= foot[:, None])
        picks = {
            "foot": foot,
            "max_acceleration": np.where(rising, np.gradient(slope, axis=1), -np.inf).argmax(axis=1),
            "fraction": above.argmax(axis=1),
            "max_slope": steepest,
            "peak": peak,
        }
        truth = pd.DataFrame({name: times_s[beats, column] for name, column in picks.items()})
        steepness = np.where(self.heart.stroke > 0, slope[beats, steepest], np.nan)
        truth["tangent"] = truth["max_slope"] - (wave[beats, steepest] - lowest) / steepness
        truth["lowest"], truth["highest"] = lowest, highest
        truth[self.heart.stroke == 0] = np.nan
        return truth
