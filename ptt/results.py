"""What the steps hand to each other, and how they say where a finding or an error belongs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ptt.continuous import Continuous
from ptt.intervals import Intervals
from ptt.study import Subject
from sensors.beats import Beats
from sensors.errors import InputError, SettingError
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
    findings: tuple[Finding, ...] = ()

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
