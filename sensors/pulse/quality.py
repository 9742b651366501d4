"""How far each pulse can be trusted."""

import numpy as np

from sensors.beats import LONGEST_BEAT_S, without_support
from sensors.series import median, outliers, running_median
from sensors.shapes import standardised, windows
from sensors.signal import Floats, Mask, Signal, Times

TEMPLATE_BEATS = 60  # the usual shape is taken anew this often, since it follows vascular tone
SHAPE_SPAN = (0.3, 0.5)  # of the usual beat interval, before and after the steepest point
LONGEST_SHAPE_S = 1.0
LEAST_QUALITY = 0.8
NOISE_BEATS = 21
STEADY_RHYTHM = 0.1  # change between neighbouring intervals; filtered noise has about 0.3
UNMISTAKABLE = 0.96  # quality, on a wave that is also lopsided
LOPSIDED = 1.25
SIZE_FACTOR = 3.0
FRINGE_S = 2.5
BLEMISH = 0.005
BLEMISH_FACTOR = 4.0  # times the neighbours' usual shortfall in quality
RISE_SDS = 6.0
RISE_FLOOR_S = 0.012


def likeness(slope: Signal, steepest_s: Times, usable: Mask) -> Floats:
    """Correlation of each pulse's slope with that of the mean pulse nearby, from 0 to 1.

    Slopes are compared because any slow swell correlates well with a pulse itself.
    """
    intervals_s = np.diff(steepest_s)
    period_s = np.fmin(median(intervals_s[intervals_s < LONGEST_BEAT_S]), LONGEST_SHAPE_S)
    centres = np.rint(slope.position_of(steepest_s)).astype(np.int64)
    before, after = (slope.samples(share * period_s) for share in SHAPE_SPAN)
    shapes = standardised(windows(slope.values, centres, before, after))
    quality = np.zeros(len(centres))
    if usable.sum() < 3:
        return quality
    members = np.flatnonzero(usable)
    groups = np.array_split(members, max(1, len(members) // TEMPLATE_BEATS))
    edges = [0, *(group[0] for group in groups[1:]), len(centres)]
    for group, first, last in zip(groups, edges[:-1], edges[1:], strict=True):
        own = shapes[group]
        fit = own @ own.sum(axis=0)
        # The better half makes the template, so that a burst of artefact does not.
        template = own[fit >= np.sort(fit)[len(fit) // 2 - 1]].sum(axis=0) if len(group) > 20 else own.sum(axis=0)
        quality[first:last] = shapes[first:last] @ template / max(float(np.linalg.norm(template)), 1e-12)
    return np.clip(quality, 0, 1)


def amid_noise(steepest_s: Times, quality: Floats, usable: Mask, lopsidedness: float) -> Mask:
    """Beats among which too few are like a heart's.

    Filtered noise has upstrokes too, and the narrower the filter the more alike they look. But it keeps
    no time, and falls as fast as it rises. So most neighbours must be of good shape and either in
    rhythm or, as in atrial fibrillation, unmistakable.
    """
    intervals_s = np.diff(steepest_s, prepend=np.nan)
    change = np.abs(np.roll(intervals_s, -1) / intervals_s - 1)
    in_rhythm = (change < STEADY_RHYTHM) & (quality >= LEAST_QUALITY)
    convincing = in_rhythm | ((quality >= UNMISTAKABLE) & (lopsidedness > LOPSIDED))
    noise = np.zeros(len(quality), dtype=bool)
    noise[usable] = without_support(convincing[usable], NOISE_BEATS)
    return noise


def shape_checks(
    steepest_s: Times, quality: Floats, heights: Floats, rises_s: Times, noise: Mask, usable: Mask
) -> list[tuple[str, Mask]]:
    """The reasons for which a pulse in sound signal is still rejected."""
    size = heights / running_median(np.where(usable, heights, np.nan), NOISE_BEATS)
    good = usable & (quality >= LEAST_QUALITY)
    bent = outliers(np.where(good, rises_s, np.nan), width=NOISE_BEATS, sds=RISE_SDS, floor=RISE_FLOOR_S)
    misshapen = (quality < LEAST_QUALITY) | np.isnan(rises_s) | np.isnan(heights)
    # An artefact fades in and out, and bends the beats at its fringe less than it takes to fail alone.
    flaw = 1 - quality
    blemished = flaw > BLEMISH + BLEMISH_FACTOR * running_median(np.where(good, flaw, np.nan), TEMPLATE_BEATS + 1)
    artefacts_s = np.concatenate([[-np.inf], steepest_s[misshapen & usable], [np.inf]])
    following = np.searchsorted(artefacts_s, steepest_s)
    beside = np.minimum(artefacts_s[following] - steepest_s, steepest_s - artefacts_s[following - 1]) < FRINGE_S
    return [
        ("odd shape", misshapen | (blemished & beside)),
        ("noise", noise),
        ("odd size", (size > SIZE_FACTOR) | (size < 1 / SIZE_FACTOR)),
        ("odd upstroke", bent),
    ]
