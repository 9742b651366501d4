"""Which beat is which: the evidence for each whole number of beats by which two series could be offset.

A heart's intervals are a signature that reappears in every channel. Three tests read it, each where the
others cannot, and a candidate stands until one of them refutes it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sensors.beats import LONGEST_BEAT_S, MISSED_BEAT
from sensors.series import centred_ranks, median, nearest, robust_sd, running_median
from sensors.signal import Floats, Indices, Mask, Times

ON_TRACK_S = 0.08
TRACK_BEATS = 21
BEYOND_S = 4.0  # rivals outside the search range reveal a delay out there, and a rhythm that repeats
MOST_BEATS = 1500  # more evidence than this changes no decision
FLOOR_S = 0.001  # differences below this are not physiology
FEWEST_INTERVALS = 5
SIGNIFICANT_Z = 3.0
# Breathing moves both the heart rate and the transit time, and one can partly cancel the other under a
# wrong pairing. Only a mismatch this many times larger refutes a candidate by itself.
DECISIVE_RATIO = 3.0
WHITENING_ORDER = 4
FEWEST_INNOVATIONS = 30
LONE_PEAK_Z = 4.0
LONE_PEAK_RMS = 3.0  # times that of the other candidates
FAINT_S = 0.0025  # breathing can leave this much behind, so a fainter peak must stand one RMS higher
RUNNER_UP_FACTOR = 1.5
RUNNER_UP_Z = 2.5


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to pair a stretch of beats."""

    ends_s: Times  # the end beats that it rests on
    delays_s: Times  # from each one's start beat; NaN where it has none
    start_intervals_s: Times  # leading up to each pair; NaN where a beat is missing
    end_intervals_s: Times
    delay_s: float  # the median
    orphan_share: float  # of the end beats that find no start beat where the start channel is sound
    refuted: bool

    @property
    def track_s(self) -> Times:
        return running_median(self.delays_s, TRACK_BEATS)

    @property
    def scatter_s(self) -> float:
        """How concentrated the delays are: their robust SD about their own slow course."""
        return robust_sd(self.delays_s - self.track_s)

    @property
    def correlation(self) -> float:
        """Spearman's correlation of the two series of beat intervals."""
        both = np.isfinite(self.start_intervals_s + self.end_intervals_s)
        series = [np.round(s[both], 6) for s in (self.start_intervals_s, self.end_intervals_s)]
        if both.sum() < FEWEST_INTERVALS or min(np.ptp(s) for s in series) == 0:
            return np.nan
        return float(np.asarray(np.corrcoef([centred_ranks(s) for s in series]))[0, 1])


def weigh_candidates(starts_s: Times, genuine: Mask, ends_s: Times, rough_s: Times, search_s: float) -> list[Candidate]:
    """The pairing that `rough_s` follows and those whole beats away from it, in order of delay."""
    sound = np.flatnonzero(genuine)
    owners = sound[nearest(starts_s[sound], ends_s - rough_s)]
    on_track = np.abs(ends_s - starts_s[owners] - rough_s) < ON_TRACK_S
    if not on_track.any():
        return []
    every_end_s, ends_s, owners = ends_s, ends_s[on_track], owners[on_track]

    # Only the start beats near this stretch matter; NaN stands for those that are false or absent.
    period_s = np.fmin(median(np.diff(starts_s[max(owners[0] - 2, 0) : owners[-1] + 3])), LONGEST_BEAT_S)
    reach = int((search_s + BEYOND_S + np.abs(rough_s).max()) / period_s) + 1
    padded_s = np.pad(np.where(genuine, starts_s, np.nan), reach + 1, constant_values=np.nan)
    local_s = padded_s[owners[0] : owners[-1] + 2 * reach + 2]
    intervals_s = np.diff(local_s, prepend=np.nan)
    intervals_s[intervals_s > LONGEST_BEAT_S] = np.nan
    owners = owners - owners[0] + reach + 1
    shifts = np.arange(reach, -reach - 1, -1)

    delays_s = ends_s - local_s[owners + shifts[:, None]]
    typical_s = np.array([median(row[:: 1 + len(row) // 200]) for row in delays_s])
    possible = np.abs(typical_s) < search_s + BEYOND_S
    shifts, delays_s, typical_s = shifts[possible], delays_s[possible], typical_s[possible]
    start_intervals_s = intervals_s[owners + shifts[:, None]]
    end_intervals_s = np.diff(ends_s, prepend=np.nan)
    end_intervals_s[1:][np.diff(owners) != 1] = np.nan

    usual_s = np.nan_to_num(running_median(intervals_s, TRACK_BEATS), nan=period_s)
    track_s = running_median(ends_s - local_s[owners], TRACK_BEATS)
    expected_s = every_end_s - np.interp(every_end_s, ends_s, track_s)
    expected_s = expected_s + shifts[:, None] * np.interp(every_end_s, ends_s, usual_s[owners])
    found, orphan = _fates(local_s, usual_s, expected_s)
    orphan_share = orphan.sum(axis=1) / np.maximum((found | orphan).sum(axis=1), 1)
    every = 1 + len(ends_s) // MOST_BEATS
    refuted = (
        _by_mismatch(np.abs(start_intervals_s[:, ::every] - end_intervals_s[::every]))
        | _by_orphans(found, orphan)
        | _by_innovations(intervals_s - usual_s, end_intervals_s - usual_s[owners], owners, shifts)
    )
    refuted &= not refuted.all()  # tests that contradict each other decide nothing
    return [
        Candidate(
            ends_s,
            delays_s[k],
            start_intervals_s[k],
            end_intervals_s,
            float(typical_s[k]),
            float(orphan_share[k]),
            bool(refuted[k]),
        )
        for k in range(len(shifts))
    ]


def _mean_and_count(rows: Floats) -> tuple[Floats, Floats]:
    count = np.isfinite(rows).sum(axis=1).astype(np.float64)
    return np.nansum(rows, axis=1) / np.maximum(count, 1), count


def _by_mismatch(mismatch_s: Floats) -> Mask:
    """Refute candidates whose beat intervals differ far more between the channels. Needs few beats."""
    logs = np.log(mismatch_s + FLOOR_S)
    mean, count = _mean_and_count(logs)
    enough = count >= max(FEWEST_INTERVALS, 0.6 * count.max())
    if not enough.any():
        return enough
    excess = logs - logs[np.argmin(np.where(enough, mean, np.inf))]
    mean, count = _mean_and_count(excess)
    variance, _ = _mean_and_count((excess - mean[:, None]) ** 2)
    clear = mean * np.sqrt(np.maximum(count - 1, 0)) > SIGNIFICANT_Z * np.sqrt(variance)
    return np.asarray(clear & (mean > np.log(DECISIVE_RATIO)) & (count >= FEWEST_INTERVALS))


def _fates(starts_s: Times, usual_s: Times, expected_s: Floats) -> tuple[Mask, Mask]:
    """Whether there is a start beat at each expected time, and whether there surely is none."""
    sound = np.flatnonzero(np.isfinite(starts_s))
    sound_s = starts_s[sound]
    # Where start beats were lost or rejected, an orphan proves nothing.
    unbroken = np.pad((np.diff(sound) == 1) & (np.diff(sound_s) < MISSED_BEAT * usual_s[sound[1:]]), 1)
    following = np.searchsorted(sound_s, expected_s)
    around_s = np.concatenate([[-np.inf], sound_s, [np.inf]])
    found = np.minimum(around_s[following + 1] - expected_s, expected_s - around_s[following]) < ON_TRACK_S
    return found, ~found & unbroken[following]


def _by_orphans(found: Mask, orphan: Mask) -> Mask:
    """Refute candidates that leave more end beats with no start beat (McNemar's test).

    This decides a paced or very regular rhythm that a few ectopic beats interrupt.
    """
    best = np.argmin(orphan.sum(axis=1))
    lost, gained = (found[best] & orphan).sum(axis=1), (found & orphan[best]).sum(axis=1)
    return np.asarray(lost - gained > SIGNIFICANT_Z * np.sqrt(lost + gained))


def _by_innovations(starts_s: Floats, ends_s: Floats, owners: Indices, shifts: Indices) -> Mask:
    """Refute all candidates but one, if the unpredictable part of the rhythm reappears under that one alone.

    An autoregressive model takes breathing and slow waves out of both series of intervals. What is left
    is often a millisecond or two, but a wrong pairing can hardly imitate it.
    """
    undecided = np.zeros(len(shifts), dtype=bool)
    if np.isfinite(ends_s).sum() < FEWEST_INNOVATIONS or len(shifts) < 3:
        return undecided
    aligned_s = np.full(len(starts_s), np.nan)
    aligned_s[owners] = ends_s
    limit_s = 4 * max(robust_sd(ends_s), FLOOR_S)
    start, end = (
        sliding_window_view(np.clip(s, -limit_s, limit_s), WHITENING_ORDER + 1) for s in (starts_s, aligned_s)
    )
    whole = start[np.isfinite(start).all(axis=1)]
    if len(whole) < FEWEST_INNOVATIONS:
        return undecided
    whitening = np.append(-np.linalg.lstsq(whole[:, :-1], whole[:, -1])[0], 1)
    size_s = robust_sd(start @ whitening)
    if size_s < FLOOR_S:
        return undecided
    # Ranks, or one mistimed beat in each channel would make a peak of its own.
    start_new, end_new = centred_ranks(start @ whitening), centred_ranks(end @ whitening)
    known = np.flatnonzero(np.isfinite(end_new))
    rows = np.pad(start_new, WHITENING_ORDER, constant_values=np.nan)[known + WHITENING_ORDER + shifts[:, None]]
    count = np.isfinite(rows).sum(axis=1).min()
    if count < FEWEST_INNOVATIONS:
        return undecided
    rows, end_new = np.nan_to_num(rows), end_new[known]
    correlation = rows @ end_new / np.sqrt((rows**2).sum(axis=1) * (end_new @ end_new) + 1e-30)
    z = np.arctanh(np.clip(correlation, -0.999, 0.999)) * np.sqrt(count)
    best = int(np.argmax(z))
    others = np.delete(z, best)
    # What the model leaves of a periodic rhythm raises many candidates at once, never one alone.
    chance = max(LONE_PEAK_Z, (LONE_PEAK_RMS + (size_s < FAINT_S)) * np.sqrt(np.mean(others**2)))
    lone = z[best] > max(chance, RUNNER_UP_FACTOR * others.max(), others.max() + RUNNER_UP_Z)
    return np.arange(len(shifts)) != best if lone else undecided
