"""Intervals between the paired beats of two channels: PAT, PTT, and pulse wave velocity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ptt.estimators import ESTIMATORS, estimate
from ptt.estimators.ensemble import averaged_fiducials
from ptt.estimators.upstroke import Pairs
from ptt.pairing import SEARCH_S, Pairing, pair_beats
from ptt.pairing.findings import level_is_trusted, timing_findings
from ptt.physiology import PWV_M_S
from ptt.wording import suggestion
from sensors.beats import Beats, Reasons
from sensors.errors import InputError
from sensors.findings import Finding
from sensors.series import median, outliers
from sensors.signal import Floats, Indices, Mask, Times

OUTLIER_BEATS = 11
OUTLIER_SDS = 6.0
OUTLIER_FLOOR_S = 0.015  # breathing and a changed beat length move a real interval by less
# These are made by reflected waves and the closing valve, so their delay is no speed of travel.
_AFTER_THE_PEAK = ("dicrotic_notch", "diastolic_peak")


@dataclass(frozen=True, eq=False)
class Timing:
    """An interval at one fiducial, for each beat of the start channel."""

    starts_s: Times
    values_ms: Floats  # NaN where there is no partner
    rejected: Reasons

    @property
    def accepted_ms(self) -> Floats:
        return np.asarray(self.values_ms[self.rejected == ""])


@dataclass(frozen=True, eq=False)
class Intervals:
    """The interval from one channel to another, at every fiducial of the second."""

    timings: Mapping[str, Timing]
    fiducial: str  # the one to quote
    pairing: Pairing
    distance_m: float  # NaN when it is unknown, or a device's delay would falsify the speed
    findings: tuple[Finding, ...]

    def __repr__(self) -> str:
        accepted_ms = self.timings[self.fiducial].accepted_ms
        return f"Intervals(median {median(accepted_ms):.1f} ms at the {self.fiducial}, {len(accepted_ms)} beats)"

    def pwv_m_s(self, fiducial: str) -> Floats:
        """Distance over time for each accepted beat. From an ECG, the time includes the pre-ejection period."""
        timing = self.timings[fiducial]
        travelled = (timing.rejected == "") & (timing.values_ms > 0) & (fiducial not in _AFTER_THE_PEAK)
        return 1000 * self.distance_m / np.where(travelled, timing.values_ms, np.nan)

    def trust(self, fiducial: str) -> str:
        """What can be believed: "level", "changes" or "nothing", and whether that rests on a guess at the pairing."""
        if not len(self.timings[fiducial].accepted_ms):
            return "nothing"
        doubt = ", if paired rightly" if self.pairing.verdict == "undecided" else ""
        return ("level" if level_is_trusted(self.findings) else "changes") + doubt

    def table(self) -> pd.DataFrame:
        """One row for each start beat at each fiducial."""
        timings, partners = self.timings.values(), self.pairing.partners
        end_beats = np.tile(partners, len(timings))
        return pd.DataFrame(
            {
                "fiducial": np.repeat(np.array(list(self.timings), dtype=object), len(partners)),
                "beat": np.tile(np.arange(len(partners)), len(timings)),
                "time_s": np.concatenate([timing.starts_s for timing in timings]),
                "value_ms": np.concatenate([timing.values_ms for timing in timings]),
                "rejected": np.concatenate([timing.rejected for timing in timings]),
                "end_beat": pd.arrays.IntegerArray(end_beats, end_beats < 0),
                "pwv_m_s": np.concatenate([self.pwv_m_s(fiducial) for fiducial in self.timings]),
            }
        )


def measure_intervals(
    start: Beats,
    end: Beats,
    *,
    fiducial: str | None = None,
    start_at: str | None = None,
    distance_cm: float | None = None,
    estimators: Sequence[str] = (),
    average_beats: int = 1,
    search_s: float = SEARCH_S,
) -> Intervals:
    """Pair two channels' beats by identity, and time the interval to every fiducial of `end`.

    Between channels of one kind an interval joins like fiducials; otherwise it starts at the onset of
    `start`, such as the R peak. `start_at` picks another start. `fiducial` is the one to quote, by default
    the onset of `end`. `distance_cm` is how much further from the heart `end` lies than `start`.

    Between pulse waves, `estimators` adds whole-waveform estimates as further fiducials. `average_beats`
    reads the fiducials off a moving ensemble average; Lee 2019 uses 10.
    `search_s` is how far either way a beat's partner is looked for.
    """
    pairing = pair_beats(start, end, search_s=search_s)
    return measure_paired(start, end, pairing, fiducial, start_at, distance_cm, estimators, average_beats)


def measure_paired(
    start: Beats,
    end: Beats,
    pairing: Pairing,
    fiducial: str | None,
    start_at: str | None,
    distance_cm: float | None,
    estimators: Sequence[str],
    average_beats: int,
) -> Intervals:
    """`measure_intervals` for beats that are already paired."""
    pulses = start.event == end.event == "pulse"
    estimators = list(dict.fromkeys([*estimators, fiducial] if fiducial in ESTIMATORS else estimators))
    _check_names("estimators", estimators, ESTIMATORS if pulses else ())
    _check_names("fiducial", [fiducial], [*end.fiducials_s, *estimators])
    _check_names("start_at", [start_at], list(start.fiducials_s))
    if average_beats < 1 or (average_beats > 1 and end.event != "pulse"):
        raise InputError(
            f"average_beats is {average_beats}. It must be 1, or more for an interval that ends in a pulse wave."
        )
    timings = _timings(start, end, pairing.partners, start_at)
    accepted = timings[end.anchor].rejected == ""
    pairs = Pairs(start, end, np.flatnonzero(accepted), pairing.partners[accepted])
    if average_beats > 1:
        timings = _averaged_timings(pairs, pairing.partners, start_at, average_beats, timings[end.anchor].rejected)
    for name, delays_s in estimate(pairs, estimators).items():
        values_s = np.full(len(start), np.nan)
        values_s[accepted] = delays_s
        timings[name] = _judged(
            start.times_s, values_s, timings[end.anchor].rejected, [(f"no {name}", np.isnan(values_s))]
        )

    fiducial = fiducial or end.onset
    findings = timing_findings(start, end, pairing, accepted)
    distance_m = distance_cm / 100 if distance_cm and distance_cm > 0 and level_is_trusted(findings) else np.nan
    time_s = median(timings[end.onset].accepted_ms) / 1000
    if np.isfinite(distance_m * time_s) and not PWV_M_S[0] * time_s < distance_m < PWV_M_S[1] * time_s:
        message = (
            f"{distance_m * 100:g} cm in {time_s * 1000:.1f} ms is no speed of a pulse wave, which travels at "
            f"{PWV_M_S[0]:g} to {PWV_M_S[1]:g} m/s. PWV is withheld. Check distance_cm and delay_ms of both channels."
        )
        findings.append(Finding("implausible", message))
        distance_m = np.nan
    return Intervals(timings, fiducial, pairing, distance_m, tuple(findings))


def _check_names(setting: str, names: Sequence[str | None], known: Sequence[str]) -> None:
    for name in names:
        if name is not None and name not in known:
            cure = f"Here it can be: {', '.join(known)}" if known else "Estimators need a pulse wave at both ends"
            raise InputError(f"{setting} names '{name}'.{suggestion(name, known)} {cure}.")


def _of_partners(values: Floats, partners: Indices) -> Floats:
    return np.append(values, np.nan)[partners]


def _beat_reasons(start: Beats, end: Beats, partners: Indices) -> Reasons:
    """Why a pair of beats is rejected at every fiducial."""
    reasons = np.append(end.rejected, "unpaired")[partners]
    at_end = (reasons != "") & (partners >= 0)
    reasons[at_end] = "end: " + reasons[at_end]
    at_start = ~start.accepted
    reasons[at_start] = "start: " + start.rejected[at_start]
    return reasons


def _timings(
    start: Beats, end: Beats, partners: Indices, start_at: str | None, reasons: Reasons | None = None
) -> dict[str, Timing]:
    reasons = _beat_reasons(start, end, partners) if reasons is None else reasons
    timings = {}
    for last in end.fiducials_s:
        first = start_at or (last if start.event == end.event and last in start.fiducials_s else start.onset)
        starts_s, ends_s = start.fiducials_s[first], _of_partners(end.fiducials_s[last], partners)
        span_s = np.minimum(starts_s, ends_s), np.maximum(starts_s, ends_s)
        checks = [(f"start: no {first}", np.isnan(starts_s)), (f"end: no {last}", np.isnan(ends_s))]
        checks += [(f"spans {fault.reason}", fault.touches(*span_s)) for fault in (*start.faults, *end.faults)]
        timings[last] = _judged(
            np.where(np.isnan(starts_s), start.times_s, starts_s), ends_s - starts_s, reasons, checks
        )
    return timings


def _averaged_timings(
    pairs: Pairs, partners: Indices, start_at: str | None, count: int, reasons: Reasons
) -> dict[str, Timing]:
    start, end = (
        replace(beats, fiducials_s=averaged_fiducials(beats, chosen, pairs.starts_s, count))
        if beats.event == "pulse"
        else beats
        for beats, chosen in ((pairs.start, pairs.start_beats), (pairs.end, pairs.end_beats))
    )
    timings = _timings(start, end, partners, start_at, reasons)
    return {
        name: replace(timing, starts_s=np.where(np.isnan(timing.starts_s), pairs.start.times_s, timing.starts_s))
        for name, timing in timings.items()
    }


def _judged(starts_s: Times, values_s: Times, beat_reasons: Reasons, checks: list[tuple[str, Mask]]) -> Timing:
    reasons, accepted = beat_reasons.copy(), beat_reasons == ""
    for reason, failed in checks:
        reasons[accepted & failed] = reason
        accepted &= ~failed
    candidates_s = np.where(accepted, values_s, np.nan)
    reasons[outliers(candidates_s, width=OUTLIER_BEATS, sds=OUTLIER_SDS, floor=OUTLIER_FLOOR_S)] = "outlier"
    return Timing(starts_s, 1000 * values_s, reasons)
