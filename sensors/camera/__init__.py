"""Camera: the pulse in the colour of skin, timed beat by beat."""

from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from sensors.beats import POOR_SHARE, Beats, Reasons, tally
from sensors.camera.colour import Projection, darkening
from sensors.camera.detection import Detected, detect
from sensors.camera.published import CUTOFF_HZ, brightness_peaks, judged_peaks
from sensors.camera.reading import read_video
from sensors.camera.traces import Traces, colour_traces
from sensors.errors import InputError, SettingError
from sensors.faults import Fault
from sensors.filters import Band
from sensors.findings import Finding, counted
from sensors.pulse import BAND_HZ, FRACTION
from sensors.pulse.fiducials import FIDUCIALS
from sensors.signal import Floats, Signal, runs

__all__ = ["camera_beats", "colour_traces", "read_video"]

Method = Literal["auto", "green", "chrom", "pos", "published"]

LOWEST_RATE_HZ = 14.5  # 15 frames a second, on a slow clock
SHORTEST_S = 3.0
AS_MANY = 0.9  # of the most beats that any method accepts; among those that reach it, the most precise is taken
COARSE_MS = 10.0  # a timing error of about a fifth of a transit time to the face
_NAMES = {"green": "the green channel", "chrom": "CHROM (de Haan 2013)", "pos": "POS (Wang 2017)"}
_TRACKERS = {
    "mediapipe": "The forehead and cheeks were placed by MediaPipe face landmarks three times a second",
    "opencv": "The forehead and cheeks were placed by OpenCV's Haar face detector three times a second",
}


@dataclass(frozen=True, eq=False, repr=False)
class CameraBeats(Beats):
    colour: str = ""  # the method that gave the wave
    weights: Floats = field(default_factory=lambda: np.empty(0))  # each patch's share of it
    error_ms: float = np.nan  # the SD that noise gives to a beat's time, estimated from the wave itself


def camera_beats(
    traces: Traces, *, method: Method = "auto", band_hz: Band = BAND_HZ, fraction: float = FRACTION
) -> CameraBeats:
    """Time every pulse in the traces that `read_video` or `colour_traces` gave.

    "auto" tries green, POS and CHROM and keeps the one that times this recording best. "published" is the method
    of Yoshioka 2020, whose only fiducial is `foot`.
    """
    _check(traces, method, fraction)
    gaps = [traces.time_of(edges) for edges in runs(np.isnan(traces.values))]
    faults = (Fault("gap", *gaps),) if len(gaps[0]) else ()
    used = np.array([method != "published" or "cheek" in name for name in traces.patches])
    used |= not used.any()
    chosen = replace(traces, colours=traces.colours[:, used])
    dark = darkening(chosen, band_hz)
    if np.isfinite(dark[:, 0, 0]).sum() < traces.samples(SHORTEST_S):
        return _no_beats(traces, faults)

    projections: tuple[Projection, ...] = ("green",)
    if method in ("chrom", "pos"):
        projections = (method,)
    elif method == "auto" and not traces.monochrome:
        projections = ("green", "pos", "chrom")
    tried = {projection: detect(chosen, dark, projection, faults, fraction) for projection in projections}
    projection = _best(tried)
    found, weights = tried[projection], np.zeros(len(used))
    weights[used] = found.weights
    beats = CameraBeats(
        event="pulse",
        fiducials_s=found.timed.fiducials_s,
        anchor="max_slope",
        onset="tangent",
        quality=found.quality,
        rejected=found.rejected,
        wave=found.wave,
        faults=faults,
        method=(
            f"{_regions(traces)} The pulse was taken from {_NAMES[projection]}"
            f"{', which timed it best of green, POS and CHROM' * (len(tried) > 1)}, with each patch weighted by its "
            f"signal-to-noise ratio, and filtered to {band_hz[0]:g}-{band_hz[1]:g} Hz without phase shift. The "
            "fiducials were found on the average beat, and each beat was timed between frames by fitting that average "
            "to its upstroke. Beats were rejected unless their rhythm or shape stood out from noise."
        ),
        colour=projection,
        weights=weights,
        error_ms=1000 * found.timed.error_s if np.any(found.rejected == "") else np.nan,
    )
    if method == "published":
        beats = _published(beats, chosen, found, used)
    return replace(beats, findings=(*_findings(traces, beats), *beats.findings))


def _check(traces: Traces, method: str, fraction: float) -> None:
    if method not in get_args(Method):
        raise SettingError(f"'{method}' is no method. They are: {', '.join(get_args(Method))}.", "method")
    if method in ("chrom", "pos") and traces.monochrome:
        raise SettingError(f"{method} needs colour, but the recording is monochrome. green reads that.", "method")
    if not 0 < fraction < 1:
        raise InputError(f"fraction is {fraction:g}. It is a share of the pulse's height, between 0 and 1.")
    if traces.rate_hz < LOWEST_RATE_HZ:
        raise InputError(
            f"{traces.rate_hz:.3g} frames a second are too few to time a pulse: it needs 15 or more. If the camera "
            "was faster, check the rate or the time stamps."
        )


def _best(tried: dict[Projection, Detected]) -> Projection:
    counts = {name: np.sum(found.rejected == "") for name, found in tried.items()}
    rivals = [name for name in tried if counts[name] >= AS_MANY * max(counts.values())]
    return min(rivals, key=lambda name: np.nan_to_num(tried[name].timed.error_s, nan=np.inf))


def _regions(traces: Traces) -> str:
    if traces.footage is None:
        return f"The colours of {counted(len(traces.patches), 'patch', 'patches')} of skin were extracted elsewhere."
    video = f"The video had {traces.rate_hz:.4g} frames a second, each taken at its own time."
    if traces.footage.tracker == "fixed":
        return f"{video} The skin was measured in {counted(len(traces.patches), 'fixed region')}."
    return f"{video} {_TRACKERS[traces.footage.tracker]}, and followed by optical flow in between."


def _published(beats: CameraBeats, traces: Traces, found: Detected, used: np.ndarray) -> CameraBeats:
    wave, peaks_s = brightness_peaks(Signal(traces.colours[..., 1].mean(axis=1), traces.rate_hz, traces.start_s))
    quality, rejected = judged_peaks(peaks_s, found)
    peaks, pulses = int(np.sum(rejected == "")), int(beats.accepted.sum())
    message = (
        f"Only {peaks:,} of {pulses:,} pulses left a peak of brightness. Changing light hides the others, and moves "
        "these by as much as a transit time. Use steady light, or another method than published."
    )
    return replace(
        beats,
        fiducials_s={"foot": peaks_s},
        anchor="foot",
        onset="foot",
        quality=quality,
        rejected=rejected,
        wave=wave,
        method=(
            f"{_regions(traces)} As in Yoshioka 2020, the green of the {'skin' if used.all() else 'cheeks'} was passed "
            f"through a {CUTOFF_HZ:g} Hz FIR low-pass without phase shift, and each peak of brightness was taken as "
            "a pulse's arrival. Peaks were rejected unless they led to a pulse that stood out from noise."
        ),
        colour="published",
        weights=used / used.sum(),
        error_ms=np.nan,
        findings=(Finding("low_quality", message),) if 0 < peaks < (1 - POOR_SHARE) * pulses else (),
    )


def _no_beats(traces: Traces, faults: tuple[Fault, ...]) -> CameraBeats:
    none: Reasons = np.empty(0, dtype=object)
    message = f"Skin was in view, and changing, for less than {SHORTEST_S:g} s, so the channel gives no beats."
    return CameraBeats(
        event="pulse",
        fiducials_s=dict.fromkeys(FIDUCIALS, np.empty(0)),
        anchor="max_slope",
        onset="tangent",
        quality=np.empty(0),
        rejected=none,
        wave=traces.with_values(np.full(len(traces), np.nan)),
        faults=faults,
        findings=(*traces.findings, Finding("low_quality", f"{message} Check the figure of the regions.")),
        method=f"{_regions(traces)} Too little skin was seen to look for a pulse.",
        weights=np.zeros(len(traces.patches)),
    )


def _findings(traces: Traces, beats: CameraBeats) -> tuple[Finding, ...]:
    findings = list(traces.findings)
    for fault in beats.faults:
        message = (
            f"Frames or the skin are missing in {counted(len(fault.starts_s), 'place')}, "
            f"{np.sum(fault.ends_s - fault.starts_s):,.2f} s in all, first at {fault.starts_s[0]:,.1f} s. "
            "Beats and intervals there are rejected. Keep the face in view and uncovered."
        )
        findings.append(Finding("gap", message))
    cure = "Record with bright, steady light, a still head, fixed exposure and little or no compression."
    poor = ~np.isin(beats.rejected, ["", "gap", "edge", "extra peak"])
    if not beats.accepted.any():
        seen = f" (rejected: {tally(beats.rejected)})" if len(beats) else ""
        message = f"No pulse can be told from noise{seen}, so the channel gives no rate and no intervals. {cure}"
        findings.append(Finding("low_quality", message))
    elif poor.mean() > POOR_SHARE:
        message = (
            f"{poor.mean():.0%} of the beats are too faint or misshapen to trust (rejected: {tally(beats.rejected)}). "
            f"Results rest on the others, and may not cover the whole recording. {cure}"
        )
        findings.append(Finding("low_quality", message))
    if beats.error_ms > COARSE_MS:
        message = (
            f"Noise moves each beat by about {beats.error_ms:.0f} ms. That is enough for a heart rate, but single "
            f"transit times say little, and even their median may be out by about half as much. {cure}"
        )
        findings.append(Finding("coarse_timing", message))
    return tuple(findings)
