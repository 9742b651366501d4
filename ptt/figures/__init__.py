"""Figures of a subject's results. Each function returns a matplotlib figure, which a notebook shows."""

from ptt.figures.timing import intervals, pairing, pressure
from ptt.figures.waves import ensemble, overview, signals

__all__ = ["ensemble", "intervals", "overview", "pairing", "pressure", "signals"]
