"""One subject from files to intervals, in three steps. The notebooks and `ptt run` both take these."""

from dataclasses import replace

from ptt.intervals import Intervals, measure_intervals
from ptt.pairing import Expected
from ptt.pairing.chains import chained_delays
from ptt.reading import read_signals
from ptt.results import Results, naming, placed
from ptt.study import Subject
from ptt.wording import listing
from sensors.beats import Beats
from sensors.errors import InputError, SettingError


def detect_beats(results: Results) -> Results:
    """Find, time and judge the beats of every channel."""
    settings = results.subject.settings
    channels = {name: settings.channels[name] for name in results.signals}
    homes = {name: key for key, recording in settings.recordings.items() for name in recording.channels}
    ecgs = [name for name, channel in channels.items() if channel.kind == "ecg"]
    beats: dict[str, Beats] = {}
    for name in dict.fromkeys([*ecgs, *channels]):
        with naming(results.subject, f"recordings.{homes[name]}.channels.{name}"):
            guide = channels[name].guide(ecgs)
            if guide is not None and guide not in ecgs:
                raise SettingError(f"'{guide}' is none of this subject's ECG channels: {listing(ecgs)}.", "guided_by")
            beats[name] = channels[name].detect(results.signals[name], beats[guide] if guide else None)
    findings = [finding for name in channels for finding in placed(beats[name].findings, name)]
    return replace(
        results,
        beats={name: beats[name] for name in channels},
        findings=tuple(dict.fromkeys([*results.findings, *findings])),
    )


def time_intervals(results: Results) -> Results:
    """Pair the beats and measure every interval of the study, so that the pairings agree with each other."""
    if not results.beats:
        raise InputError("Intervals need beats. Call detect_beats first.")
    wanted = results.subject.settings.intervals
    intervals = {name: _measure(results, name, None) for name in wanted}
    links = {name: (wanted[name].start, wanted[name].end, intervals[name].pairing) for name in wanted}
    intervals |= {name: _measure(results, name, expected) for name, expected in chained_delays(links).items()}
    findings = [finding for name in wanted for finding in placed(intervals[name].findings, name)]
    return replace(results, intervals=intervals, findings=tuple(dict.fromkeys([*results.findings, *findings])))


def _measure(results: Results, name: str, expected: Expected | None) -> Intervals:
    settings = results.subject.settings
    interval = settings.intervals[name]
    near_cm, far_cm = (settings.channels[key].distance_cm for key in (interval.start, interval.end))
    with naming(results.subject, f"intervals.{name}"):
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
