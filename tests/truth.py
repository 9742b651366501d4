"""Comparing what was detected with the simulator's truth, or with labels."""

import numpy as np
import pandas as pd

from sensors import Signal


def closest(true_s, times_s):
    """For each time, the index of the nearest true one."""
    return np.nanargmin(np.abs(np.asarray(times_s)[:, None] - np.asarray(true_s)), axis=1)


def errors_ms(beats, fiducial, true_s):
    """Each accepted beat's error at one fiducial."""
    times_s = beats.fiducials_s[fiducial][beats.reasons(fiducial) == ""]
    return 1000 * (times_s - np.asarray(true_s)[closest(true_s, times_s)])


def interval_errors_ms(intervals, fiducial, true_starts_s, true_ends_s):
    """Each accepted interval's error. Both truths have one entry a heartbeat, so a wrong partner shows."""
    timing = intervals.timings[fiducial]
    beat = closest(true_starts_s, timing.starts_s[timing.rejected == ""])
    return timing.accepted_ms - 1000 * (np.asarray(true_ends_s) - np.asarray(true_starts_s))[beat]


def matched(times_s, true_s, within_s):
    """How many detections have a true beat of their own nearby."""
    i = j = count = 0
    while i < len(times_s) and j < len(true_s):
        if abs(times_s[i] - true_s[j]) <= within_s:
            i, j, count = i + 1, j + 1, count + 1
        elif times_s[i] < true_s[j]:
            i += 1
        else:
            j += 1
    return count


def f1(times_s, true_s, within_s):
    return 2 * matched(times_s, true_s, within_s) / (len(times_s) + len(true_s))


def codes(found):
    return {finding.code for finding in found.findings}


def pepbench(recordings):
    """Each person's name, ECG, ICG and labelled B points."""
    for folder in sorted((recordings / "pepbench").glob("VP_*")):
        ecg, icg = (
            Signal(pd.read_csv(next(folder.glob(f"*{k}_data*"))).iloc[:, 1].to_numpy(), 500) for k in ("ecg", "icg")
        )
        labels = pd.read_csv(next(folder.glob("reference_labels/*ICG.csv")))
        labels = labels.query("label == 'B-point' and channel == 'ICG'")
        yield folder.name, ecg, icg, labels["sample_relative"].to_numpy() / 500
