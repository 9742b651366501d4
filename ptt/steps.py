"""One subject from files to intervals, step by step. The notebooks and `ptt run` both take these."""

from dataclasses import replace

from ptt.continuous import continuous_ptt
from ptt.estimators import ESTIMATORS
from ptt.intervals import Intervals, measure_intervals
from ptt.pairing import Expected
from ptt.pairing.chains import chained_delays
from ptt.pressure.subject import relate_pressure
from ptt.reading import read_signals
from ptt.results import Results, naming, placed
from ptt.study import Subject
from ptt.sync.audit import audited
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
    for name, interval in wanted.items():
        intervals[name] = audited(
            results, interval.start, interval.end, intervals[name], remove_sawtooth=interval.remove_sawtooth
        )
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
            estimators=(ESTIMATORS if _between_pulses(results, name) else ())
            if interval.estimators is None
            else interval.estimators,
            average_beats=interval.average_beats,
            search_s=interval.search_s,
            expected=expected,
        )


def _between_pulses(results: Results, name: str) -> bool:
    interval = results.subject.settings.intervals[name]
    return results.beats[interval.start].event == results.beats[interval.end].event == "pulse"


def time_continuous(results: Results) -> Results:
    """Find a delay for every sample of each interval that asks for it. The first pressure channel is the reference."""
    wanted = results.subject.settings.intervals
    if wanted and not results.intervals:
        raise InputError("Continuous PTT needs paired beats. Call time_intervals first.")
    pressure = next((beats for beats in results.beats.values() if "sbp_mmhg" in beats.measures), None)
    continuous = {}
    for name, interval in wanted.items():
        if interval.continuous:
            with naming(results.subject, f"intervals.{name}"):
                if not _between_pulses(results, name):
                    raise SettingError("Continuous PTT needs a pulse wave at both ends.", "continuous", "Remove")
                near, far = ((results.signals[key], results.beats[key]) for key in (interval.start, interval.end))
                continuous[name] = continuous_ptt(
                    near, far, results.intervals[name], pressure, **interval.continuous.model_dump()
                )
    findings = [finding for name, found in continuous.items() for finding in placed(found.findings, name)]
    return replace(results, continuous=continuous, findings=tuple(dict.fromkeys([*results.findings, *findings])))


def analyse(subject: Subject) -> Results:
    """All the steps."""
    return relate_pressure(time_continuous(time_intervals(detect_beats(read_signals(subject)))))
