"""Timing the same wave in every normal beat."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from sensors.beats import Polarity
from sensors.shapes import best_matches, standardised, summits, windows
from sensors.signal import A, Floats, Indices, Mask, Signal

QRS_HALF_S = 0.1  # the complex lies within this of its centre
ALIGN_S = 0.06  # how far the envelope's peak may lie from the best fit of the normal beat
REFINE_S = 0.012  # and how far the wave's own summit may lie from where that fit puts it
SAMPLED_BEATS = 200
NARROW_S = 0.12
SLOWEST_QRS_HZ = 4.5  # a bundle branch block has 6 Hz or more, a pulse wave about 3
ALIKE = 0.8  # correlation from which two complexes count as one shape
# Of two opposite waves the earlier is R, unless it is under this share of the later. Their order, unlike
# their sign, is the same in a reversed lead.
LEADING_WAVE = 0.5


@dataclass(frozen=True)
class RPeaks:
    positions: Floats  # in samples
    likeness: Floats  # correlation with the normal beat
    sizes: Floats  # from lowest to highest
    sign: float  # of the wave that was timed


def time_r_peaks(ecg: Signal, centres: Indices, polarity: Polarity) -> RPeaks:
    """Fit the subject's normal complex to each beat, and take the summit of its main wave there.

    Taking each beat's greatest value instead would hop between R and S whenever the two are of a size.
    A beat of another shape has no such wave, and is timed at its own greatest deflection.
    """
    half = ecg.samples(QRS_HALF_S)
    normal = _normal_complex(ecg, centres)
    sign, summit = _main_wave(normal, polarity)
    places, likeness = best_matches(ecg.values, centres, standardised(normal[None])[0], ecg.samples(ALIGN_S))

    reach = ecg.samples(REFINE_S) + 1
    expected = places + summit - half
    positions = expected - reach + summits(sign * windows(ecg.values, expected, reach, reach))

    other = likeness < ALIKE
    reach = ecg.samples(ALIGN_S)
    wide = np.nan_to_num(windows(ecg.values, centres[other], 3 * half, 3 * half))
    rows = windows(ecg.values, centres[other], reach, reach) - np.median(wide, axis=1, keepdims=True)
    positions[other] = centres[other] - reach + summits(np.abs(rows))
    return RPeaks(positions, likeness, np.ptp(windows(ecg.values, places, reach, reach), axis=1), sign)


def is_narrow(ecg: Signal, peaks: RPeaks) -> bool:
    """Whether the normal beat is as quick as a QRS complex, by its root-mean-square frequency."""
    reach = ecg.samples(NARROW_S)
    rows = windows(
        ecg.values, np.rint(_sample(peaks.positions[peaks.likeness >= ALIKE])).astype(np.int64), reach, reach
    )
    if not len(rows):
        return False
    wave = np.median(np.nan_to_num(rows - rows[:, [reach]]), axis=0)
    return bool(np.std(np.diff(wave)) * ecg.rate_hz > 2 * np.pi * SLOWEST_QRS_HZ * np.std(wave))


def _sample(values: A) -> A:
    return cast("A", values[:: 1 + len(values) // SAMPLED_BEATS].copy())


def _normal_complex(ecg: Signal, centres: Indices) -> Floats:
    """The median of the commonest shape among beats that come on time, which most ectopic beats do not."""
    half = ecg.samples(QRS_HALF_S)
    sample = _sample(centres[_on_time(centres)])
    shapes = standardised(windows(ecg.values, sample, half, half))
    commonest = shapes[np.argmax(np.maximum(shapes @ shapes.T - 0.5, 0).sum(axis=1))]
    places, likeness = best_matches(ecg.values, sample, commonest, ecg.samples(ALIGN_S))
    alike = places[likeness >= min(ALIKE, likeness.max())]
    return np.asarray(np.median(_from_baseline(windows(ecg.values, alike, half, half)), axis=0))


def _on_time(centres: Indices) -> Mask:
    intervals = np.diff(centres)
    on_time = np.ones(len(centres), dtype=bool)
    on_time[1:-1] = intervals[:-1] > 0.8 * intervals[1:]
    return on_time


def _from_baseline(rows: Floats) -> Floats:
    """Measured from the level just before the complex."""
    return np.asarray(np.nan_to_num(rows - rows[:, :3].mean(axis=1, keepdims=True)))


def _main_wave(normal: Floats, polarity: Polarity) -> tuple[float, int]:
    crest, trough = 1 + int(np.argmax(normal[1:-1])), 1 + int(np.argmin(normal[1:-1]))
    if polarity == "auto":
        first, second = sorted((crest, trough))
        main = first if abs(normal[first]) >= LEADING_WAVE * abs(normal[second]) else second
        polarity = "upright" if main == crest else "inverted"
    return (1.0, crest) if polarity == "upright" else (-1.0, trough)
