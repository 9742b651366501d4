"""One subject from files to intervals, in three steps. The notebooks and `ptt run` both take these."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ptt.intervals import Intervals, measure_intervals
from ptt.pairing import Expected
from ptt.pairing.chains import chained_delays
from ptt.study import Subject
from sensors.beats import Beats
from sensors.errors import InputError, SettingError
from sensors.findings import Finding
from sensors.readers import read_recording
from sensors.readers.source import Recording
from sensors.signal import Signal


@dataclass(frozen=True)
class Results:
    """What is known of a subject so far. Each step returns it with more filled in."""

    subject: Subject
    signals: Mapping[str, Signal]
    beats: Mapping[str, Beats] = field(default_factory=dict)
    intervals: Mapping[str, Intervals] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        return f"Results({self.subject.title}: {', '.join([*self.signals, *self.intervals])})"


@contextmanager
def _naming(subject: Subject, section: str) -> Iterator[None]:
    """Tell the user where in the study file an error is put right."""
    try:
        yield
    except SettingError as error:
        raise InputError(f"{error.problem}\n{error.cure} {section}.{error.setting} in {subject.study.path}.") from None
    except InputError as error:
        raise InputError(f"{error}\nSee {section} in {subject.study.path}.") from None


def _placed(findings: tuple[Finding, ...], where: str) -> tuple[Finding, ...]:
    return tuple(replace(finding, where=where) for finding in findings)


def read_signals(subject: Subject) -> Results:
    """Read every channel at its own rate, scaled, and with its known delay taken out."""
    signals: dict[str, Signal] = {}
    findings: tuple[Finding, ...] = ()
    for name, settings in subject.settings.recordings.items():
        sources = {k: v for key, channel in settings.channels.items() for k, v in channel.sources(key).items()}
        with _naming(subject, f"recordings.{name}"):
            path, recording = subject.file(name), Recording({})
            if sources:  # a video has no columns
                recording = read_recording(path, sources, **settings.model_dump(exclude={"path", "channels"}))
            for key, channel in settings.channels.items():
                signal = channel.load(key, path, recording.signals)
                signals[key] = replace(signal, start_s=signal.start_s - channel.delay_ms / 1000)
        findings += _placed(recording.findings, name)
    return Results(subject, signals, findings=findings)


def detect_beats(results: Results) -> Results:
    """Find, time and judge the beats of every channel."""
    beats = {}
    findings = results.findings
    for name, recording in results.subject.settings.recordings.items():
        for key, channel in recording.channels.items():
            with _naming(results.subject, f"recordings.{name}.channels.{key}"):
                beats[key] = channel.detect(results.signals[key])
            findings += _placed(beats[key].findings, key)
    return replace(results, beats=beats, findings=tuple(dict.fromkeys(findings)))


def time_intervals(results: Results) -> Results:
    """Pair the beats and measure every interval of the study, so that the pairings agree with each other."""
    if not results.beats:
        raise InputError("Intervals need beats. Call detect_beats first.")
    wanted = results.subject.settings.intervals
    intervals = {name: _measure(results, name, None) for name in wanted}
    links = {name: (wanted[name].start, wanted[name].end, intervals[name].pairing) for name in wanted}
    intervals |= {name: _measure(results, name, expected) for name, expected in chained_delays(links).items()}
    findings = [finding for name in wanted for finding in _placed(intervals[name].findings, name)]
    return replace(results, intervals=intervals, findings=tuple(dict.fromkeys([*results.findings, *findings])))


def _measure(results: Results, name: str, expected: Expected | None) -> Intervals:
    settings = results.subject.settings
    interval = settings.intervals[name]
    near_cm, far_cm = (settings.channels[key].distance_cm for key in (interval.start, interval.end))
    with _naming(results.subject, f"intervals.{name}"):
        return measure_intervals(
            results.beats[interval.start],
            results.beats[interval.end],
            fiducial=interval.fiducial,
            start_at=interval.start_at,
            distance_cm=None if near_cm is None or far_cm is None else far_cm - near_cm,
            search_s=interval.search_s,
            expected=expected,
        )


def analyse(subject: Subject) -> Results:
    """All three steps."""
    return time_intervals(detect_beats(read_signals(subject)))
