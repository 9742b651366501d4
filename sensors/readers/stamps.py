"""Samples with time stamps, made into an evenly spaced signal that keeps their timing and their gaps."""

import numpy as np
from scipy import ndimage
from scipy.interpolate import CubicSpline

from sensors.errors import InputError
from sensors.signal import Floats, Indices, Signal, Times, frozen, runs

AVERAGED_STAMPS = 101  # over which the rounding of stamps cancels
EVEN_S = 0.0005  # averaged stamps that stay this close to a straight line come from a steady clock
GAP_STEPS = (
    1.75,
    4.0,
)  # ordinary steps from which one is a gap: between even stamps, and between the most uneven
MOST_MISSING = 100  # grid samples for each real one
ALWAYS_FITS = 10_000_000


def timed_by_stamps(values: Floats, stamps_s: Times) -> Signal:
    """Stamps must not run backwards. They may be rounded, uneven or repeated, and may skip."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) > 2 and np.median(np.diff(known)) > 1:
        # A slower channel in a faster table has empty cells between its samples.
        values, stamps_s = values[known], stamps_s[known]
    if len(stamps_s) < 2 or stamps_s[-1] == stamps_s[0]:
        raise InputError("The time stamps do not advance, so the samples cannot be timed.")
    origin_s, stamps_s = stamps_s[0], stamps_s - stamps_s[0]
    breaks = _breaks(stamps_s)
    parts = [slice(a, b) for a, b in zip([0, *breaks], [*breaks, len(values)], strict=True)]
    times_s = [_sample_times(stamps_s[part]) for part in parts]
    steps = sum(len(t) - 1 for t in times_s if t[-1] > t[0])
    if not steps:
        raise InputError("The time stamps are too coarse or too scattered to time the samples.")
    step_s = sum(t[-1] - t[0] for t in times_s) / steps
    first_s = times_s[0][0]
    count = round((times_s[-1][-1] - first_s) / step_s) + 1
    if count > max(MOST_MISSING * len(values), ALWAYS_FITS):
        jump = int(np.argmax(np.diff(stamps_s)))
        raise InputError(
            f"Time jumps by {stamps_s[jump + 1] - stamps_s[jump]:,.0f} s after data row {jump + 1:,}, which is far "
            "longer than all the samples last. Mend that stamp, or split the file there."
        )
    grid = np.full(count, np.nan)
    for part, part_s in zip(parts, times_s, strict=True):
        _place(values[part], (part_s - first_s) / step_s, grid)
    round_hz = float(f"{1 / step_s:.6g}")
    rate_hz = round_hz if count * abs(1 / round_hz - step_s) < 1e-5 else 1 / step_s
    return Signal(frozen(grid), rate_hz, round(origin_s + first_s, 6) + 0.0)


def _breaks(stamps_s: Times) -> Indices:
    """The rows that follow a gap."""
    steps_s = np.diff(stamps_s)
    ordinary_s, long_s = np.quantile(steps_s[steps_s > 0], [0.75, 0.99])
    # Where stamps jitter, a long step is ordinary too.
    return 1 + np.flatnonzero(steps_s > np.clip(1.5 * long_s, GAP_STEPS[0] * ordinary_s, GAP_STEPS[1] * ordinary_s))


def _sample_times(stamps_s: Times) -> Times:
    """When the samples of an unbroken run were taken."""
    rows = np.arange(len(stamps_s))
    fresh = np.flatnonzero(np.diff(stamps_s, prepend=-np.inf) > 0)
    if len(fresh) < 2:
        return stamps_s
    if 2 * len(fresh) <= len(rows):
        # Samples come in packets, and a packet's stamp is taken to be that of its first.
        last_step_s = (stamps_s[fresh[-1]] - stamps_s[0]) / fresh[-1]
        stamps_s = np.interp(rows, fresh, stamps_s[fresh]) + np.maximum(rows - fresh[-1], 0) * last_step_s
    centred = rows - rows.mean()
    line_s = stamps_s.mean() + centred * (centred @ stamps_s) / (centred @ centred)
    wander_s = ndimage.uniform_filter1d(stamps_s - line_s, AVERAGED_STAMPS, mode="reflect")
    steady = np.abs(wander_s).max() < EVEN_S
    if np.all(np.diff(stamps_s) > 0) and not (steady and _rounded(stamps_s, line_s)):
        return stamps_s
    return np.asarray(line_s if steady else line_s + wander_s)


def _rounded(stamps_s: Times, line_s: Times) -> bool:
    """Whether the stamps take so few different steps that rounding alone can explain them."""
    steps_us = np.unique(np.round(np.diff(stamps_s[:5000]) * 1e6))
    return len(steps_us) <= 4 or bool(np.abs(stamps_s - line_s).max() < 1e-5)


def _place(values: Floats, positions: Floats, grid: Floats) -> None:
    """Write samples into the grid: as they are where they lie on it, and by a cubic spline elsewhere."""
    whole = np.rint(positions).astype(np.int64)
    if np.abs(positions - whole).max() < 0.01 and np.all(np.diff(whole) == 1):
        grid[whole] = values
        return
    for first, last in zip(*runs(np.isfinite(values)), strict=True):
        x, y = positions[first:last], values[first:last]
        if len(x) < 2 or np.any(np.diff(x) <= 0):
            continue
        wanted = np.arange(max(0, int(np.ceil(x[0] - 1e-6))), min(len(grid), int(x[-1] + 1e-6) + 1))
        left = np.clip(np.searchsorted(x, wanted) - 1, 0, len(x) - 2)
        # Between equal samples the value is held, so that flat and clipped stretches stay recognisable.
        grid[wanted] = np.where(y[left] == y[left + 1], y[left], CubicSpline(x, y)(wanted).clip(y.min(), y.max()))
