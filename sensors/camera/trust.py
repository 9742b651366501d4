"""Whether there is a pulse at all. Noise through a narrow filter has tidy beats too, so tidiness proves nothing."""

import numpy as np

from sensors.camera.colour import running_mean
from sensors.camera.rhythm import HOP_S, Rhythm
from sensors.signal import Floats, Mask, Signal, Times

# In simulated noise of any colour, the mean prominence over T seconds is 1.22, with an SD of 0.75 / sqrt(T).
NOISE_PROMINENCE, NOISE_SD = 1.22, 0.75
STRONG_PROMINENCE = 2.8  # more counts as no more, so that a clear stretch cannot vouch for a noisy one
WIDE_S, NEAR_S = 60.0, 9.0
SURE_SDS = 4.5
# A wave that rises faster than it falls has its second harmonic at about this phase from the upstroke.
HARMONIC_PHASE = np.radians(60)
GREY = 0.9  # blood darkens red by 0.2 to 0.8 of what it does green; a lamp or a shadow darkens both alike
LEAST_HARMONIC = 0.06  # of the fundamental's size


def in_rhythm(wave: Signal, rhythm: Rhythm, upstrokes_s: Times) -> Mask:
    """For each second of the rhythm, whether it is a heart's.

    Two things tell, and in noise they are independent: the rate stands out of the spectrum for long, and twice
    the rate keeps in step with it, as it does in a wave that rises faster than it falls.
    """
    seen = np.isfinite(wave.values[np.rint(wave.position_of(rhythm.times_s)).astype(np.int64)])
    if len(upstrokes_s) < 4 or not seen.any():
        return np.zeros(len(seen), bool)
    excess = np.where(seen, np.minimum(rhythm.prominence, STRONG_PROMINENCE) - NOISE_PROMINENCE, 0)
    seconds = np.maximum(_sums(seen * HOP_S, rhythm.times_s, rhythm.times_s, WIDE_S), HOP_S)
    standing_out = _sums(excess * HOP_S, rhythm.times_s, rhythm.times_s, WIDE_S) / np.sqrt(seconds) / NOISE_SD

    harmonics = _harmonics(_evened_slope(wave), upstrokes_s, 2)
    along = _sums((harmonics * np.exp(-1j * HARMONIC_PHASE)).real, upstrokes_s[:-1], rhythm.times_s, WIDE_S)
    power = _sums(np.abs(harmonics) ** 2 / 2, upstrokes_s[:-1], rhythm.times_s, WIDE_S)
    sure = (standing_out + along / np.sqrt(power + 1e-30)) / np.sqrt(2) > SURE_SDS
    sure |= standing_out > 1.3 * SURE_SDS  # a pulse may be nearly a sine wave
    if not np.any(sure & seen):
        return np.zeros(len(seen), bool)
    # Within a sure minute, a second is still noise if its surroundings fall clearly short of the usual.
    near = _sums(excess, rhythm.times_s, rhythm.times_s, NEAR_S)
    near /= np.maximum(_sums(1.0 * seen, rhythm.times_s, rhythm.times_s, NEAR_S), 1)
    return np.asarray(sure & (near > 0.65 * np.median(near[sure & seen]) - NOISE_SD / np.sqrt(NEAR_S)))


def _sums(values: Floats, times_s: Times, at_s: Times, width_s: float) -> Floats:
    """Over that many seconds around each time. At either end the window slides inwards and keeps its width."""
    starts_s = np.clip(at_s - width_s / 2, times_s[0], max(times_s[0], times_s[-1] - width_s))
    total = np.append(0, np.cumsum(values))
    return np.asarray(
        total[np.searchsorted(times_s, starts_s + width_s + 1e-6)] - total[np.searchsorted(times_s, starts_s - 1e-6)]
    )


def _evened_slope(wave: Signal) -> Signal:
    """With a burst of artefact no larger than the rest."""
    return wave.with_values(np.gradient(wave.values / np.sqrt(running_mean(wave.values**2, 3 * wave.rate_hz) + 1e-30)))


def _harmonics(wave: Signal, upstrokes_s: Times, multiple: int) -> np.ndarray:
    """The complex size of that multiple of the heart rate, from each upstroke to the next."""
    cycles = np.interp(wave.times_s, upstrokes_s, np.arange(len(upstrokes_s)))
    terms = np.nan_to_num(wave.values) * np.exp(-2j * np.pi * multiple * cycles)
    return np.add.reduceat(terms, np.searchsorted(wave.times_s, upstrokes_s).clip(max=len(wave) - 1))[:-1]


def is_lamp(red: Signal, green: Signal, upstrokes_s: Times, trusted: Mask, monochrome: bool) -> bool:
    """Whether a steady beat is that of a flickering light or a rocking head, and not of blood.

    In colour, it then darkens red as much as green. In monochrome, all that can give it away is a pure sine wave.
    """
    chosen = trusted[:-1]
    if not chosen.any():
        return False
    beat = _harmonics(green, upstrokes_s, 1)[chosen].sum()
    if monochrome:
        return bool(abs(_harmonics(green, upstrokes_s, 2)[chosen].sum()) < LEAST_HARMONIC * abs(beat))
    return bool((_harmonics(red, upstrokes_s, 1)[chosen].sum() * np.conj(beat)).real > GREY * abs(beat) ** 2)
