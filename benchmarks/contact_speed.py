"""Simulated ECG and PPG at 500 Hz, from arrays to the paired table, beside NeuroKit2 finding peaks alone."""

import statistics
import time
from collections.abc import Callable

import neurokit2 as nk
import numpy as np

import ptt
import sensors
from ptt.simulate import SITES, Person, PulseWave, record_ecg, record_pulse, simulate_heart

RATE_HZ = 500
ROUNDS = 9


def recording(hours: float) -> tuple[np.ndarray, np.ndarray]:
    heart = simulate_heart(3600 * hours, Person(), seed=1)
    finger = record_pulse(PulseWave(heart, SITES["finger"]), RATE_HZ, seed=3)
    return record_ecg(heart, RATE_HZ, seed=2).values.copy(), finger.values.copy()


def ours(ecg: np.ndarray, ppg: np.ndarray) -> object:
    start = sensors.ecg_beats(sensors.Signal(ecg, RATE_HZ))
    end = sensors.pulse_beats(sensors.Signal(ppg, RATE_HZ))
    return ptt.measure_intervals(start, end).table()


def neurokit(ecg: np.ndarray, ppg: np.ndarray) -> object:
    return nk.ecg_peaks(nk.ecg_clean(ecg, RATE_HZ), RATE_HZ), nk.ppg_peaks(nk.ppg_clean(ppg, RATE_HZ), RATE_HZ)


def median_seconds(*runs: Callable[[], object]) -> list[float]:
    """The runs take turns, so that they share the machine's moods. The first round only warms up."""
    seconds: list[list[float]] = [[] for _ in runs]
    for _ in range(ROUNDS + 1):
        for run, own in zip(runs, seconds, strict=True):
            started = time.perf_counter()
            run()
            own.append(time.perf_counter() - started)
    return [statistics.median(own[1:]) for own in seconds]


hour, night = recording(1), recording(10)
ours_s, peer_s, night_s = median_seconds(lambda: ours(*hour), lambda: neurokit(*hour), lambda: ours(*night))
print(f"One simulated hour: {peer_s / ours_s:.1f} times as fast as NeuroKit2 ({ours_s:.3f} s against {peer_s:.3f} s)")
print(f"Ten simulated hours: {night_s / ours_s:.1f} times the cost of one")
