"""What the steps hand to each other, and how they say where a finding or an error belongs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ptt.continuous import Continuous
from ptt.intervals import Intervals
from ptt.pressure.analysis import PressureAnalysis
from ptt.study import Subject
from ptt.sync.clock import Clock
from sensors.beats import Beats
from sensors.errors import InputError, SettingError
from sensors.events import Markers, Readings
from sensors.findings import Finding
from sensors.signal import Signal


@dataclass(frozen=True)
class Results:
    """What is known of a subject so far. Each step returns it with more filled in."""

    subject: Subject
    signals: Mapping[str, Signal]
    beats: Mapping[str, Beats] = field(default_factory=dict)
    intervals: Mapping[str, Intervals] = field(default_factory=dict)
    continuous: Mapping[str, Continuous] = field(default_factory=dict)
    pressure: PressureAnalysis = field(default_factory=PressureAnalysis)
    findings: tuple[Finding, ...] = ()
    readings: Mapping[str, Readings] = field(default_factory=dict)  # of sbp, dbp and map channels, in mmHg
    markers: Mapping[str, Markers] = field(default_factory=dict)  # of marker and trigger channels
    clocks: Mapping[str, Clock] = field(default_factory=dict)  # by recording; all times here are already the study's

    @property
    def lead(self) -> Beats:
        """The beats that tell the heart's rate best: an ECG's, if it has any that were accepted."""
        return max(self.beats.values(), key=lambda beats: (beats.accepted.any(), beats.event == "depolarisation"))

    def __repr__(self) -> str:
        return f"Results({self.subject.title}: {', '.join([*self.signals, *self.intervals])})"


@contextmanager
def naming(subject: Subject, section: str) -> Iterator[None]:
    """Tell the user where in the study file an error is put right."""
    try:
        yield
    except SettingError as error:
        raise InputError(f"{error.problem}\n{error.cure} {section}.{error.setting} in {subject.study.path}.") from None
    except InputError as error:
        raise InputError(f"{error}\nSee {section} in {subject.study.path}.") from None


def placed(findings: tuple[Finding, ...], where: str) -> tuple[Finding, ...]:
    return tuple(replace(finding, where=where) for finding in findings)
