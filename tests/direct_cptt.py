"""Continuous PTT's window delays straight from their definitions: the oracle for the fast kernels."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def sliding_delays(near, far, width):
    lags = len(far) - len(near) + 1
    facing = sliding_window_view(far, width)
    delays = np.full(len(near) - width + 1, np.nan)
    for n in range(len(delays)):
        x = near[n : n + width] - near[n : n + width].mean()
        y = facing[n : n + lags] - facing[n : n + lags].mean(axis=1, keepdims=True)
        r = y @ x / np.sqrt(np.einsum("ij,ij->i", y, y) * (x @ x))
        k = np.argmax(r)
        if 0 < k < lags - 1:
            delays[n] = k + (r[k + 1] - r[k - 1]) / (2 * (2 * r[k] - r[k - 1] - r[k + 1]))
    return delays


def published_delays(near, far, width, first_lag, lags):
    delays = np.empty(len(near) - width + 1)
    for n in range(len(delays)):
        x, y = ((w - w.mean()) / w.std() for w in (near[n : n + width], far[n : n + width]))
        delays[n] = first_lag + np.argmax(np.correlate(y, x, "full")[width - 1 + first_lag :][:lags])
    return delays
