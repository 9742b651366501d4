"""A simulated night of radar at 956 Hz, from a file to its beats: cost against one hour, and peak memory.

Each length runs in a process of its own, so that the peak is its own. Needs Linux or macOS.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import ptt
from ptt.simulate import Person, simulate_heart
from ptt.simulate.radar import Movement, Radar, record_radar

STUDY = "recordings: {radar: {path: radar.npz, channels: {chest: {kind: radar, carrier_ghz: 24.15}}}}"
TURNS_EVERY_S = 1500


def write(folder: Path, hours: float, coupling_hz: float) -> None:
    heart = simulate_heart(3600 * hours, Person(), seed=1)
    turns = [Movement(t, t + 5, clutter=0.3 * np.exp(1j * t)) for t in range(600, int(3600 * hours), TURNS_EVERY_S)]
    i, q = record_radar(heart, radar=Radar(coupling_hz=coupling_hz), movements=turns, seed=2)
    folder.mkdir(exist_ok=True)
    np.savez(folder / "radar.npz", I=i.values, Q=q.values, rate_hz=i.rate_hz)
    (folder / "study.yaml").write_text(STUDY)


def analyse(warm_up: Path, folder: Path) -> tuple[float, float, int]:
    """Processor seconds, peak gigabytes and accepted beats."""
    ptt.analyse(ptt.load_study(warm_up).subject(1))
    started = time.process_time()
    beats = ptt.analyse(ptt.load_study(folder).subject(1)).beats["chest"]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.process_time() - started, peak / 1e9, int(beats.accepted.sum())


if __name__ == "__main__":
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        short, long = Path(name, "short"), Path(name, "long")
        write(short, 0.01, 0.0)
        for coupling, coupling_hz in (("DC", 0.0), ("AC", 5.0)):
            costs = []
            for hours in (1, 8):
                pool.submit(write, long, hours, coupling_hz).result()
                costs.append(pool.submit(analyse, short, long).result())
            (hour_s, _, _), (night_s, peak_gb, beats) = costs
            print(
                f"Eight simulated hours, {coupling}-coupled: {night_s / hour_s:.1f} times the cost of one "
                f"({night_s:.1f} s against {hour_s:.1f} s), {peak_gb:.2f} GB at the peak, {beats:,} beats"
            )
