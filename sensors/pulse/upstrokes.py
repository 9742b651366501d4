"""Finding each pulse's upstroke, and which way up the wave is."""

import numpy as np

from sensors.compiled import compiled
from sensors.faults import BEAT_WINDOW_S
from sensors.filters import decimated, smoothed
from sensors.series import median, running_median
from sensors.shapes import local_maxima
from sensors.signal import Floats, Indices, Signal

REFRACTORY_S = 0.2  # 300 bpm
WEAKEST = 0.25  # of the usual upstroke's slope
DIASTOLIC_WAVE_S = 0.55  # the latest that a pulse's second wave rises, at 30 bpm
DIASTOLIC_SLOPE = 0.55  # of its own pulse's upstroke
LEVEL_WINDOWS = 5
ALIKE_FLANKS = 1.25


def _blocks(slope: Signal) -> Floats:
    width = max(1, min(len(slope), slope.samples(BEAT_WINDOW_S)))
    return slope.values[: len(slope) // width * width].reshape(-1, width)


def up_over_down(signal: Signal) -> float:
    """How far a signal usually reaches above zero, over how far below."""
    blocks = _blocks(signal)
    up, down = np.fmax.reduce(blocks, axis=1), -np.fmin.reduce(blocks, axis=1)
    moving = (up > 0) & (down > 0)
    return float(np.exp(median(np.log(up[moving] / down[moving]))))


def lopsidedness(wave: Signal, slope: Signal) -> float:
    """Above 1 for an upright pulse wave, below 1 for an inverted one, and near 1 for noise.

    Arteries fill faster than they drain, so this is the steepest rise over the steepest fall. Where those
    are much alike, it also counts that a pulse's peaks stand further from the mean than its troughs.
    """
    steepness = up_over_down(slope)
    if not 1 / ALIKE_FLANKS < steepness < ALIKE_FLANKS:
        return steepness
    mean = smoothed(decimated(wave, wave.samples(0.1)), BEAT_WINDOW_S / 2)
    peakedness = up_over_down(wave.with_values(wave.values - np.interp(wave.times_s, mean.times_s, mean.values)))
    return steepness * float(np.sqrt(np.nan_to_num(peakedness, nan=1.0)))


def find_upstrokes(slope: Signal) -> Indices:
    """The steepest sample of each pulse, given the slope of an upright and well smoothed wave."""
    peaks = local_maxima(slope.values, slope.samples(REFRACTORY_S))
    if not len(peaks):
        return peaks
    blocks = _blocks(slope)
    steepest = np.fmax.reduce(blocks, axis=1)
    steepest[steepest <= 0] = np.nan
    # Where the sensor is off, its noise must not become the usual pulse.
    level = np.fmax(running_median(steepest, LEVEL_WINDOWS), 0.1 * running_median(steepest, 25 * LEVEL_WINDOWS))
    level = level[np.minimum(peaks // blocks.shape[1], len(blocks) - 1)]
    strong = slope.values[peaks] > WEAKEST * level
    peaks = peaks[strong]
    # An artefact counts as an ordinary pulse here, or it would hide the real one that follows.
    strength = np.minimum(slope.values[peaks], 1.5 * level[strong])
    return _without_diastolic_waves(peaks, strength, slope.samples(DIASTOLIC_WAVE_S))


@compiled
def _without_diastolic_waves(peaks: Indices, strength: Floats, latest: int) -> Indices:
    kept = np.ones(len(peaks), np.bool_)
    last = 0
    for i in range(1, len(peaks)):
        kept[i] = peaks[i] - peaks[last] > latest or strength[i] > DIASTOLIC_SLOPE * strength[last]
        if kept[i]:
            last = i
    return peaks[kept]
