"""Recognising a delay that ramps and resets, as a monitor's does when it resamples a channel."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from sensors.series import robust_sd
from sensors.signal import Floats, Times

SIDE_BEATS = 10  # averaged on each side of a possible reset
SMALLEST_RESET_S = 0.012
SHORTEST_RAMP_BEATS = 30
EXPLAINED = 0.6  # of the variance of the smoothed delay
ABRUPT = 0.6  # of a reset happens within two beats either side; a body takes ten seconds or so


@dataclass(frozen=True, eq=False)
class Sawtooth:
    resets_s: Times
    height_s: float  # positive when the delay grows and falls back
    period_s: float


def find_sawtooth(times_s: Times, delays_s: Floats) -> Sawtooth | None:
    """A sawtooth in a series of delays: abrupt resets of one sign that undo a steady ramp between them."""
    if len(delays_s) < 3 * SHORTEST_RAMP_BEATS:
        return None
    for sign in (1, -1):
        found = _falling_sawtooth(times_s, sign * delays_s)
        if found:
            return Sawtooth(found.resets_s, sign * found.height_s, found.period_s)
    return None


def _falls(delays_s: Floats, side: int) -> Floats:
    """At each beat, the mean of the `side` beats before it less that of the `side` from it on."""
    kernel = np.repeat([1 / side, -1 / side], side)
    return np.asarray(ndimage.correlate1d(delays_s, kernel, mode="reflect"))


def _falling_sawtooth(times_s: Times, delays_s: Floats) -> Sawtooth | None:
    falls_s = _falls(delays_s, SIDE_BEATS)
    least_s = max(SMALLEST_RESET_S, 2.5 * robust_sd(falls_s))
    resets = dsp.find_peaks(falls_s, height=least_s, distance=SHORTEST_RAMP_BEATS)[0]
    if len(resets) < 2:
        return None
    resets = resets[falls_s[resets] > 0.5 * np.median(falls_s[resets])]
    # A change across lost beats may have been slow.
    witnessed = np.diff(times_s)[resets - 1] < 5 * np.median(np.diff(times_s))
    if witnessed.sum() < 2 or np.mean(_falls(delays_s, 2)[resets]) < ABRUPT * np.mean(falls_s[resets]):
        return None

    # One slope for all ramps, each about its own level, so that the body's slow changes do not count.
    smooth_s = ndimage.uniform_filter1d(delays_s, 7, mode="reflect")
    ramps = [slice(a + 3, b - 3) for a, b in pairwise([-3, *resets, len(times_s) + 3]) if b - a > SIDE_BEATS]
    t, d = (np.concatenate([series[r] - series[r].mean() for r in ramps]) for series in (times_s, smooth_s))
    slope = float(t @ d / (t @ t))
    period_s = float(np.median(np.diff(times_s[resets])))
    explained = slope * (t @ d) / (d @ d)
    if explained < EXPLAINED or not 0.5 < slope * period_s / np.median(falls_s[resets]) < 2:
        return None
    return Sawtooth(times_s[resets], slope * period_s, period_s)
