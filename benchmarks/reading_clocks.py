"""A simulated finger sensor that starts 17 s late and runs 180 ppm fast, against the same subject on one clock."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ptt
from ptt.simulate import SITES, PulseWave, record_ecg
from ptt.simulate.demo import demo_heart

LATE_S, FAST_PPM, RATE_HZ, SUBJECTS = 17.0, 180.0, 250, 16
STUDY = """\
recordings:
  chest: {path: chest.parquet, time: t, channels: {ecg: {kind: ecg}, a: {kind: trigger, source: sync}}}
  hand: {path: FILE.parquet, time: t, sync: SYNC, channels: {finger: {kind: ppg}, b: {kind: trigger, source: sync}}}
intervals:
  pat: {from: ecg, to: finger}
"""


def write(folder: Path, subject: int) -> None:
    heart, rng = demo_heart(subject, seed=1), np.random.default_rng(subject)
    triggers_s = 25 + 62 * np.arange(5) + rng.uniform(0, 20, 5)
    ecg, finger = record_ecg(heart, RATE_HZ, seed=subject), PulseWave(heart, SITES["finger"])
    own_s = np.arange(round((heart.duration_s - LATE_S) * RATE_HZ)) / RATE_HZ
    late_s = LATE_S + own_s / (1 + FAST_PPM / 1e6)
    for name, stamps_s, true_s in (("chest", ecg.times_s, ecg.times_s), ("late", own_s, late_s)):
        line = (np.abs(true_s[:, None] - triggers_s - 0.05) < 0.05).any(axis=1)
        columns = {"t": stamps_s, "finger": finger.at(true_s) + rng.normal(0, 0.01, len(true_s)), "sync": line}
        pd.DataFrame(columns | ({"ecg": ecg.values} if name == "chest" else {})).to_parquet(folder / f"{name}.parquet")


def pat(folder: Path, file: str, sync: str) -> tuple["pd.Series[float]", ptt.Results]:
    (folder / "study.yaml").write_text(STUDY.replace("FILE", file).replace("SYNC", sync), encoding="utf-8")
    results = ptt.analyse(ptt.load_study(folder).subject(1))
    timing = results.intervals["pat"].timings["tangent"]
    return pd.Series(timing.values_ms).where(timing.rejected == ""), results


def drifts(results: ptt.Results) -> bool:
    return any(finding.code == "delay_drift" for finding in results.findings)


rows = []
with tempfile.TemporaryDirectory() as name:
    for subject in range(1, SUBJECTS + 1):
        write(Path(name), subject)
        one_ms, one = pat(Path(name), "chest", "null")
        triggered_ms, triggered = pat(Path(name), "late", "{channel: b, to: a}")
        hearted_ms, hearted = pat(Path(name), "late", "{channel: finger, to: ecg}")
        rows.append(
            {
                "Triggers: error of PAT (ms)": abs((triggered_ms - one_ms).median()),
                "Triggers: error of the drift (ppm)": abs(triggered.clocks["hand"].drift_ppm - FAST_PPM),
                "Heartbeats: error of the drift (ppm)": abs(hearted.clocks["hand"].drift_ppm - FAST_PPM),
                "Heartbeats: correlation with one-clock PAT": hearted_ms.corr(one_ms),
                "Heartbeats: SD of PAT over one-clock SD": (hearted_ms + 0 * one_ms).std()
                / (one_ms + 0 * hearted_ms).std(),
                "Audit: alarm on one clock": drifts(one),
                "Audit: alarm with only the offset stated": drifts(pat(Path(name), "late", "{offset_s: 17}")[1]),
            }
        )
print(f"{SUBJECTS} simulated subjects, 5 minutes at {RATE_HZ} Hz, five triggers")
print(pd.DataFrame(rows).astype(float).agg(["min", "mean", "max"]).T.round(3).to_string())
