"""Figures of a subject's results. Each function returns a matplotlib figure, which a notebook shows."""

from ptt.figures.camera import pulse_spectrum, skin
from ptt.figures.clocks import clocks
from ptt.figures.cptt import continuous, continuous_against_beats, continuous_against_pressure
from ptt.figures.parts import split
from ptt.figures.timing import intervals, pairing, pressure
from ptt.figures.waves import ensemble, overview, signals

__all__ = [
    "clocks",
    "continuous",
    "continuous_against_beats",
    "continuous_against_pressure",
    "ensemble",
    "intervals",
    "overview",
    "pairing",
    "pressure",
    "pulse_spectrum",
    "signals",
    "skin",
    "split",
]
