"""Finding each pulse's upstroke, and which way up the wave is."""

import numpy as np

from sensors.compiled import compiled
from sensors.faults import BEAT_WINDOW_S
from sensors.series import median, running_median
from sensors.shapes import local_maxima
from sensors.signal import Floats, Indices, Signal

REFRACTORY_S = 0.2  # 300 bpm
WEAKEST = 0.25  # of the usual upstroke's slope
DIASTOLIC_WAVE_S = 0.55  # the latest that a pulse's second wave rises, at 30 bpm
DIASTOLIC_SLOPE = 0.55  # of its own pulse's upstroke
LEVEL_WINDOWS = 5


def _blocks(slope: Signal) -> Floats:
    width = max(1, min(len(slope), slope.samples(BEAT_WINDOW_S)))
    return slope.values[: len(slope) // width * width].reshape(-1, width)


def steepness_ratio(slope: Signal) -> float:
    """Steepest rise over steepest fall. Arteries fill faster than they drain, so under 1 is upside down."""
    blocks = _blocks(slope)
    rise, fall = np.fmax.reduce(blocks, axis=1), -np.fmin.reduce(blocks, axis=1)
    moving = (rise > 0) & (fall > 0)
    return float(np.exp(median(np.log(rise[moving] / fall[moving]))))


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
