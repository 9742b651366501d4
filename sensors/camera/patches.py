"""One wave from many patches of skin, each counting by how clearly it shows the pulse."""

import numpy as np

from sensors.camera.rhythm import Rhythm, follow_rhythm, noise_floor, spectra
from sensors.signal import Floats, Signal

QUIETEST = 0.25  # of the usual patch's power: one far stiller than the rest is no skin, and must not lead


def pooled(clock: Signal, waves: Floats) -> tuple[Signal, Floats, Rhythm]:
    """The weighted mean of the columns, the weights, and its rhythm.

    The best weight is a patch's pulse over its noise power. Both are read at the heart rate, which a first
    mean finds. So hair, a beard or the rim of a pair of glasses drops out.
    """

    def mean(weights: Floats) -> Signal:
        return Signal(waves @ (weights / weights.sum()), clock.rate_hz, clock.start_s, "%")

    power = np.nanmedian(waves**2, axis=0)
    weights = 1 / np.maximum(power, QUIETEST * np.median(power) + 1e-30)
    rhythm = follow_rhythm(mean(weights))
    if len(weights) > 1:
        seen = np.flatnonzero(np.isfinite(waves[np.rint(clock.position_of(rhythm.times_s)).astype(np.int64), 0]))
        if len(seen):
            ridge = seen, rhythm.bins()[seen]
            powers = (spectra(mean(alone))[1] for alone in np.eye(len(weights)))
            pulse, noise = np.transpose([(np.median(p[ridge]), np.median(noise_floor(p)[ridge])) for p in powers])
            floor = np.maximum(noise, QUIETEST * np.median(noise))
            weights = np.sqrt(np.maximum(pulse - noise, 1e-3 * noise)) / floor
            rhythm = follow_rhythm(mean(weights))
    return mean(weights), weights / weights.sum(), rhythm
