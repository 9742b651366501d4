"""Real recordings. The UBFC-rPPG ones come with a contact PPG, at an unknown delay."""

import numpy as np
import pandas as pd
from scipy.io import loadmat

from sensors import Signal, camera_beats, colour_traces, pulse_beats, read_recording, read_video

from truth import codes, f1


def contact_beats(path):
    ppg, _, times_s = np.loadtxt(path)
    even_s = np.arange(times_s[0], times_s[-1], 1 / 30)
    return pulse_beats(Signal(np.interp(even_s, times_s, ppg), 30, even_s[0]), polarity="upright")


def traces_in(path, time, patches):
    signals = read_recording(path, {name: name for names in patches for name in names}, time=time).signals
    return colour_traces({names[0]: [signals[name] for name in names] for names in patches})


def test_a_clear_real_pulse_gives_the_contact_sensors_beats(recordings, tmp_path):
    folder = recordings / "rgb_ubfc_subject10"
    table = pd.DataFrame(loadmat(folder / "mean_rgb.mat")["mean_rgb"], columns=list("rgb"))
    table.assign(t=np.loadtxt(folder / "ground_truth.txt")[2]).to_csv(tmp_path / "rgb.csv", index=False)
    beats = camera_beats(traces_in(tmp_path / "rgb.csv", "t", ["rgb"]))
    times_s, true_s = beats.times_s[beats.accepted], contact_beats(folder / "ground_truth.txt").times_s
    delay_s = np.median(true_s[np.abs(times_s[:, None] - true_s).argmin(axis=1)] - times_s)
    score = f1(times_s + delay_s, true_s, 0.1)
    print(f"F1 {score:.3f} by {beats.colour}")
    assert score >= 0.98


def test_compressed_video_gives_the_right_rate_or_says_that_it_cannot(recordings):
    patches = [[f"{box}_{c}" for c in "rgb"] for box in ("face", "forehead", "cheek_imgleft", "cheek_imgright")]
    right = 0
    for path in (recordings / "rgb_ubfc_compressed").glob("*_rgb.csv"):
        beats = camera_beats(traces_in(path, "t_s", patches))
        true_bpm = contact_beats(path.with_name(path.name.replace("rgb.csv", "ground_truth.txt"))).rate_bpm
        close = abs(beats.rate_bpm - true_bpm) < 5
        print(f"{path.name}: {beats.rate_bpm:.1f} against {true_bpm:.1f} bpm, {sorted(codes(beats))}")
        assert close or "low_quality" in codes(beats), path.name
        right += close
    assert right >= 5


def test_a_codecs_beat_of_59_a_minute_is_not_reported_as_a_pulse(recordings, landmarks):
    path = recordings / "video_naber/rPPG_video.mp4"
    face, shirt = read_video(path, model=landmarks), read_video(path, boxes=[(0.6, 0.88, 0.3, 0.1)])
    assert np.isfinite(face.values).all()
    assert round(60 / np.diff(face.footage.key_frames_s).mean()) == 59
    for beats in map(camera_beats, (face, shirt)):
        assert {"compression", "low_quality"} <= codes(beats)
        assert not abs(beats.rate_bpm - 59) < 3
