"""The demo cohort: simulated people, written as the files that real devices would leave."""

import hashlib
import os
import shutil
import stat
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ptt.simulate import devices
from ptt.simulate.chest import record_chest
from ptt.simulate.face import Scene, record_face
from ptt.simulate.heart import Heartbeats, Person, Phase, simulate_heart
from ptt.simulate.pulse import SITES, PulseWave
from ptt.simulate.radar import Movement, Radar, record_radar
from sensors.errors import InputError
from sensors.signal import Signal

FOLDER = "simulated"
LABEL = "SIMULATED.txt"
DURATION_S = 300.0
PROTOCOL = (Phase(60, 130, pressure_mmhg=18, rate_bpm=10), Phase(190, 240, pressure_mmhg=-9, rate_bpm=6))
WEARABLE_HZ = 250.0
MONITOR_HZ = 125.0
RADAR_HZ = 500.0
FILMED = 3  # only this subject, and only briefly, since video is large
FILM_S, FILM_HZ = 30.0, 30.0
# What each subject is there to show; a larger cohort repeats them.
CASES = (
    "clean",
    "ECG leads swapped, with mains hum; an AC-coupled radar",
    "ectopic beats, a gap and spikes; a fidget before the radar",
    "movement, and a step in the finger's level",
    "the device delays the finger by 900 ms",
    "atrial fibrillation",
    "the wrist sensor is dead",
    "finger PPG recorded as light intensity, so upside down",
)


def demo_heart(number: int, seed: int) -> Heartbeats:
    """The truth behind subject `number`, from 1."""
    rng = np.random.default_rng([seed, number])
    dbp_mmhg = rng.uniform(64, 86)
    person = Person(
        rate_bpm=rng.uniform(56, 78),
        sbp_mmhg=dbp_mmhg + rng.uniform(38, 56),
        dbp_mmhg=dbp_mmhg,
        pep_ms=rng.uniform(62, 92),
        pwv_m_s=6.5 * np.exp(0.009 * (dbp_mmhg - 74) + rng.normal(0, 0.07)),
        breaths_per_min=rng.uniform(11, 17),
    )
    case = _case(number)
    person = replace(person, ectopic_share=0.012 * (case == 3), fibrillation=case == 6)
    return simulate_heart(DURATION_S, person, PROTOCOL, seed=int(rng.integers(2**32)))


def _case(number: int) -> int:
    return (number - 1) % len(CASES) + 1


def _recordings(number: int, seed: int) -> dict[str, dict[str, Signal]]:
    heart, case = demo_heart(number, seed), _case(number)
    seeds = iter(np.random.default_rng([seed, number, 1]).integers(2**32, size=8).tolist())
    ecg = devices.record_ecg(heart, WEARABLE_HZ, seed=next(seeds), hum=0.1 * (case == 2))
    wrist = devices.record_pulse(PulseWave(heart, SITES["wrist"]), WEARABLE_HZ, seed=next(seeds), noise=0.02)
    finger = devices.record_pulse(
        PulseWave(heart, SITES["finger"]), WEARABLE_HZ, seed=next(seeds), delay_s=0.9 * (case == 5)
    )
    artery = devices.record_pulse(
        PulseWave(heart, SITES["radial"], pressure=True), MONITOR_HZ, seed=next(seeds), noise=0.004
    )
    icg = record_chest(heart, "icg", WEARABLE_HZ, seed=int(np.random.default_rng([seed, number, 2]).integers(2**32)))
    if case == 2:
        ecg = ecg.with_values(-ecg.values)
    elif case == 3:
        finger = devices.with_gap(finger, 161.0, 165.5)
        wrist = devices.with_spikes(wrist, [42.3, 118.9, 250.1], 3.0)
    elif case == 4:
        wrist = devices.with_movement(wrist, 95.0, 110.0, 1.5, seed=next(seeds))
        finger = devices.with_step(finger, 150.2, 4.0)
    elif case == 7:
        wrist = wrist.with_values(0.02 * np.random.default_rng(next(seeds)).standard_normal(len(wrist)))
    elif case == 8:
        finger = finger.with_values(20 - finger.values)
    return {
        "wearable": {"II": ecg, "wrist_ir": wrist, "finger_ir": finger, "dZdt": icg},
        "monitor": {"ABP": artery},
        "radar": _radar(heart, number, seed),
    }


def _radar(heart: Heartbeats, number: int, seed: int) -> dict[str, Signal]:
    rng, case = np.random.default_rng([seed, number, 5]), _case(number)
    radar = Radar(rate_hz=RADAR_HZ, distance_m=rng.uniform(0.6, 0.8), coupling_hz=5.0 * (case == 2))
    movements = {3: [Movement(171.0, 174.0)], 4: [Movement(95.0, 110.0)]}.get(case, [])
    i, q = record_radar(heart, radar=radar, movements=movements, seed=int(rng.integers(2**32)))
    return {"I": i, "Q": q}


def _recipe(subjects: int, seed: int) -> str:
    """Changes with the simulator's code, so that files from an older version are written anew."""
    digest = hashlib.sha256(f"{subjects} {seed}".encode())
    for module in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(module.read_text(encoding="utf-8").encode())
    label = "Simulated recordings: no person was measured. This folder is rewritten as needed."
    return f"{label}\nRecipe {digest.hexdigest()[:16]}\n"


def write_demo(study_folder: Path, subjects: int, seed: int) -> None:
    """Write the cohort into the folder `simulated`, unless it is already there."""
    folder, recipe = study_folder / FOLDER, _recipe(subjects, seed)
    if folder.exists() and not (folder / LABEL).exists():
        raise InputError(f"{folder} was not written by the simulator, and will not be overwritten. Move it away.")
    if folder.exists() and (folder / LABEL).read_text(encoding="utf-8") == recipe:
        return
    draft = study_folder / f".{FOLDER}-{os.getpid()}"
    try:
        draft.mkdir()
        _write_cohort(draft, subjects, seed)
        (draft / LABEL).write_text(recipe, encoding="utf-8")
        if folder.exists() and (folder / LABEL).read_text(encoding="utf-8") != recipe:
            _remove(folder)
        draft.rename(folder)
    except OSError as error:
        if not (folder / LABEL).exists():  # otherwise another run has just written it
            raise InputError(f"The simulated recordings cannot be written to {folder}: {error.strerror}.") from None
    finally:
        _remove(draft)


def _write_cohort(folder: Path, subjects: int, seed: int) -> None:
    rows = ["subject,age,sex,note"]
    for number in range(1, subjects + 1):
        traits = np.random.default_rng([seed, number, 9])  # they have no effect on the recordings
        rows.append(f'{number:02},{traits.integers(21, 70)},{"FM"[number % 2]},"simulated: {CASES[_case(number) - 1]}"')
        (folder / f"sub-{number:02}").mkdir()
        for name, signals in _recordings(number, seed).items():
            columns = {"t": next(iter(signals.values())).times_s} | {key: s.values for key, s in signals.items()}
            table = pa.table({key: pa.array(values.round(4), from_pandas=True) for key, values in columns.items()})
            path = folder / f"sub-{number:02}" / f"{name}.csv"
            with path.open("wb") as file:
                file.write(f"# simulated\n{','.join(columns)}\n".encode())
                arrow_csv.write_csv(table, file, arrow_csv.WriteOptions(include_header=False))
            path.chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
        if number == FILMED:
            path = folder / f"sub-{number:02}" / "face.mp4"
            scene = Scene(size=(256, 192), noise=1.5)
            record_face(path, demo_heart(number, seed), FILM_HZ, seed=seed, scene=scene, duration_s=FILM_S, crf=6)
    (folder / "participants.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")


def _remove(folder: Path) -> None:
    for path in folder.rglob("*.csv"):
        path.chmod(stat.S_IRUSR | stat.S_IWUSR)  # Windows deletes no read-only file
    shutil.rmtree(folder, ignore_errors=True)
