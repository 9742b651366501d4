"""Fiducials on a moving ensemble average of beats (Lee 2019)."""

import numpy as np
from scipy import ndimage

from sensors.beats import Beats
from sensors.pulse.fiducials import derivative, time_fiducials
from sensors.series import running_median
from sensors.signal import Indices, Signal, Times

SPAN_S = (-0.4, 0.75)  # about the steepest point: room for the foot and the diastolic peak
LONGEST_BREAK_S = 10.0  # beats further apart than this are not averaged together


def averaged_fiducials(pulse: Beats, beats: Indices, marks_s: Times, count: int) -> dict[str, Times]:
    """The fiducials of `beats`, each read off the mean of `count` of them aligned at their `marks_s`.

    Lee 2019 aligns at the R peak before each pulse. Here each mark is the beat's own partner, which
    holds across a device's delay. The result has an entry for every beat of the channel; the others are NaN.
    """
    wave = pulse.wave
    lags_s = SPAN_S[0] + np.arange(wave.samples(SPAN_S[1] - SPAN_S[0])) / wave.rate_hz
    fiducials_s = {name: np.full(len(pulse), np.nan) for name in pulse.fiducials_s}
    for run in np.split(np.arange(len(beats)), 1 + np.flatnonzero(np.diff(marks_s) > LONGEST_BREAK_S)):
        if not len(run):
            continue
        # One delay for the whole run keeps the rows aligned at their marks.
        delays_s = pulse.times_s[beats[run]] - marks_s[run]
        centres_s = marks_s[run] + np.median(delays_s)
        rows = wave.at(centres_s[:, None] + lags_s)
        known = ndimage.uniform_filter1d(np.isfinite(rows).astype(float), count, axis=0, mode="reflect")
        rows = ndimage.uniform_filter1d(np.nan_to_num(rows), count, axis=0, mode="reflect") / np.maximum(known, 1e-9)
        joined = Signal(rows.ravel(), wave.rate_hz)
        origins_s = np.arange(len(rows)) * len(lags_s) / wave.rate_hz - SPAN_S[0]
        upstrokes = np.rint(
            joined.position_of(
                origins_s + np.clip(running_median(delays_s, count | 1) - np.median(delays_s), -0.2, 0.2)
            )
        )
        found_s = time_fiducials(joined, derivative(joined), upstrokes.astype(np.int64), _fraction(pulse))
        for name in fiducials_s.keys() & found_s.keys():
            fiducials_s[name][beats[run]] = centres_s + found_s[name] - origins_s
    return fiducials_s


def _fraction(pulse: Beats) -> float:
    """The share of the height at which the channel's own `fraction` fiducial was placed."""
    foot, part, peak = (pulse.wave.at(pulse.fiducials_s[name][pulse.accepted]) for name in ("foot", "fraction", "peak"))
    return round(float(np.nanmedian((part - foot) / (peak - foot))), 2)
