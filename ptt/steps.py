"""One subject from files to intervals, step by step. The notebooks and `ptt run` both take these."""

from dataclasses import replace

from ptt.continuous import continuous_ptt
from ptt.estimators import ESTIMATORS
from ptt.intervals import Intervals, measure_paired
from ptt.pairing import Expected, Pairing, pair_beats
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
    ecgs = [name for name, channel in channels.items() if channel.kind == "ecg"]
    beats: dict[str, Beats] = {}
    for name in dict.fromkeys([*ecgs, *channels]):
        with naming(results.subject, f"recordings.{settings.homes[name]}.channels.{name}"):
            guide = channels[name].guide(ecgs)
            if guide is not None and guide not in ecgs:
                raise SettingError(f"'{guide}' is none of this subject's ECG channels: {listing(ecgs)}.", "guided_by")
            beats[name] = channels[name].detect(results.signals[name], beats[guide] if guide else None)
    findings = [finding for name in channels for finding in placed(beats[name].findings, name)]
    return replace(results, beats={name: beats[name] for name in channels}).noting(findings)


def time_intervals(results: Results) -> Results:
    """Pair the beats and measure every interval of the study, so that the pairings agree with each other."""
    if not results.beats:
        raise InputError("Intervals need beats. Call detect_beats first.")
    intervals = {name: _measured(results, name, pairing) for name, pairing in _pairings(results).items()}
    findings = [finding for name, found in intervals.items() for finding in placed(found.findings, name)]
    return replace(results, intervals=intervals).noting(findings)


def _pairings(results: Results) -> dict[str, Pairing]:
    wanted = results.subject.settings.intervals

    def paired(name: str, expected: Expected | None = None) -> Pairing:
        start, end = results.beats[wanted[name].start], results.beats[wanted[name].end]
        return pair_beats(start, end, search_s=wanted[name].search_s, expected=expected)

    alone = {name: paired(name) for name in wanted}
    chained = chained_delays({name: (wanted[name].start, wanted[name].end, alone[name]) for name in wanted})
    return alone | {name: paired(name, expected) for name, expected in chained.items()}


def _measured(results: Results, name: str, pairing: Pairing) -> Intervals:
    settings = results.subject.settings
    interval = settings.intervals[name]
    near_cm, far_cm = (settings.channels[key].distance_cm for key in (interval.start, interval.end))
    usual_estimators = ESTIMATORS if _between_pulses(results, name) else ()
    with naming(results.subject, f"intervals.{name}"):
        found = measure_paired(
            results.beats[interval.start],
            results.beats[interval.end],
            pairing,
            fiducial=interval.fiducial,
            start_at=interval.start_at,
            distance_cm=None if near_cm is None or far_cm is None else far_cm - near_cm,
            estimators=usual_estimators if interval.estimators is None else interval.estimators,
            average_beats=interval.average_beats,
        )
    return audited(results, interval.start, interval.end, found, remove_sawtooth=interval.remove_sawtooth)


def _between_pulses(results: Results, name: str) -> bool:
    interval = results.subject.settings.intervals[name]
    return results.beats[interval.start].event == results.beats[interval.end].event == "pulse"


def time_continuous(results: Results) -> Results:
    """Find a delay for every sample of each interval that asks for it. The first pressure channel is the reference."""
    wanted = results.subject.settings.intervals
    if wanted and not results.intervals:
        raise InputError("Continuous PTT needs paired beats. Call time_intervals first.")
    pressure = next(iter(results.pressure_waves.values()), None)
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
    return replace(results, continuous=continuous).noting(findings)


def analyse(subject: Subject) -> Results:
    """All the steps."""
    return relate_pressure(time_continuous(time_intervals(detect_beats(read_signals(subject)))))
