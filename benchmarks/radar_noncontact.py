"""Simulated 20 s sessions at the rates of Yoshioka 2020: our method beside the published one, on the same files."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ptt
from ptt.simulate import PulseWave
from ptt.simulate.face import FACE_SITE
from ptt.simulate.noncontact import elderly_heart, write_session
from sensors.series import nearest

SUBJECTS = int(sys.argv[1]) if len(sys.argv) > 1 else 16
STUDY = """
name: simulated-noncontact
recordings:
  contact: {path: "sub-{subject}/contact.npz", channels: {ecg: {kind: ecg}, cheek: {kind: ppg}}}
  radar: {path: "sub-{subject}/radar.npz", channels: {chest: {kind: radar, method: RADAR}}}
  camera: {path: "sub-{subject}/face.mkv", channels: {face: {kind: camera, method: CAMERA}}}
intervals:
  noncontact: {from: chest, to: face}
"""


def errors_ms(results: ptt.Results) -> np.ndarray:
    """Each accepted PTT less the true time from ejection to the same point of the face's pulse."""
    heart, found = elderly_heart(int(results.subject.id)), results.intervals["noncontact"]
    timing = found.timings[found.fiducial]
    true_ms = 1000 * (PulseWave(heart, FACE_SITE).truth()[found.fiducial].to_numpy() - heart.ejection_s)
    return timing.accepted_ms - true_ms[nearest(heart.ejection_s, timing.starts_s[timing.rejected == ""])]


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    cohorts: dict[str, list[ptt.Results]] = {"ours": [], "published": []}
    for number in range(1, SUBJECTS + 1):
        write_session(folder / f"sub-{number}", elderly_heart(number), seed=number)
        for method, (radar, camera) in {"ours": ("template", "auto"), "published": ("published",) * 2}.items():
            (folder / "study.yaml").write_text(STUDY.replace("RADAR", radar).replace("CAMERA", camera))
            cohorts[method].append(ptt.analyse(ptt.load_study(folder).subject(number)))
        (folder / f"sub-{number}" / "face.mkv").write_bytes(b"")  # a lossless video takes 300 MB

rows = {}
for method, cohort in cohorts.items():
    errors = [own for own in map(errors_ms, cohort) if len(own) > 2]
    sds_ms = [own.std(ddof=1) for own in errors]
    row = {
        "subjects with a PTT": len(errors),
        "beats with a PTT": sum(map(len, errors)),
        "PTT error: median SD (ms)": np.median(sds_ms),
        "PTT error: greatest SD (ms)": max(sds_ms),
        "PTT error: mean (ms)": np.mean([own.mean() for own in errors]),
    }
    pooled = ptt.noncontact.agreement(*cohort).set_index(["first", "second"])["r"]
    each = pd.concat(map(ptt.noncontact.agreement, cohort)).groupby(["first", "second"])["r"]
    for sensor in ("radar", "camera"):
        row[f"r, ECG and {sensor}: pooled"] = pooled["ecg", sensor]
        row[f"r, ECG and {sensor}: median subject"] = each.median()["ecg", sensor]
        row[f"r, ECG and {sensor}: worst subject"] = each.min()["ecg", sensor]
    rows[method] = row
print(f"{SUBJECTS} simulated subjects")
print(pd.DataFrame(rows).round(3).to_string())
