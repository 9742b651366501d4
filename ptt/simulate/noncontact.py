"""A simulated session after Yoshioka 2020: twenty seconds of radar, face video, ECG and a PPG on the cheek."""

from pathlib import Path

import numpy as np

from ptt.simulate.devices import record_ecg, record_pulse
from ptt.simulate.face import FACE_SITE, Scene, record_face
from ptt.simulate.heart import Heartbeats, Person, simulate_heart
from ptt.simulate.pulse import PulseWave
from ptt.simulate.radar import Chest, Radar, record_radar

DURATION_S = 20.0
CONTACT_HZ = 1000.0
CAMERA_HZ = 120.0
COUPLING_HZ = 5.0
AT_REST = Scene(sway_px=1.0, light=0.001)  # lying still in steady light, without which the published method fails


def elderly_heart(seed: int, ptt_ms: float | None = None) -> Heartbeats:
    """A heart within the ranges of the paper's Table I: slow, steady, and 10 to 100 ms from the face."""
    rng = np.random.default_rng([seed, 0])
    person = Person(
        rate_bpm=rng.uniform(47, 86),
        pep_ms=rng.uniform(54, 130),
        pwv_m_s=10 * FACE_SITE.distance_cm / (ptt_ms or rng.uniform(10, 100)),
        breaths_per_min=rng.uniform(12, 22),
        sinus_arrhythmia=rng.uniform(0.008, 0.04),
        variability=rng.uniform(0.005, 0.02),
    )
    return simulate_heart(DURATION_S, person, seed=seed)


def write_session(
    folder: Path, heart: Heartbeats, *, seed: int, scene: Scene | None = AT_REST, camera_hz: float = CAMERA_HZ
) -> None:
    """Write radar.npz (I, Q), contact.npz (ecg, cheek) and, given a scene, face.mkv. The radar is AC-coupled."""
    rng = np.random.default_rng([seed, 1])
    seeds = iter(rng.integers(2**32, size=4).tolist())
    chest = Chest(recoil_um=rng.uniform(30, 90), recoil_hz=rng.uniform(6, 9), first_hz=rng.uniform(26, 40))
    i, q = record_radar(
        heart, chest, Radar(distance_m=rng.uniform(0.6, 0.8), coupling_hz=COUPLING_HZ), seed=next(seeds)
    )
    ecg = record_ecg(heart, CONTACT_HZ, seed=next(seeds))
    cheek = record_pulse(PulseWave(heart, FACE_SITE), CONTACT_HZ, seed=next(seeds))
    folder.mkdir(parents=True, exist_ok=True)
    np.savez(folder / "radar.npz", I=i.values, Q=q.values, rate_hz=i.rate_hz)
    np.savez(folder / "contact.npz", ecg=ecg.values, cheek=cheek.values, rate_hz=CONTACT_HZ)
    if scene is not None:
        record_face(folder / "face.mkv", heart, camera_hz, seed=next(seeds), scene=scene)
