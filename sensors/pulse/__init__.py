"""Pulse waves, such as PPG and arterial pressure: upstrokes, their fiducials and their quality."""

import numpy as np

from sensors.beats import Beats, Polarity, check_polarity, first_reasons, quality_findings, span_checks
from sensors.errors import InputError
from sensors.faults import Screened, screen
from sensors.filters import Band, at_working_rate, design, smoothed, zero_phase
from sensors.findings import Finding
from sensors.pulse.fiducials import check_fraction, derivative, time_fiducials
from sensors.pulse.quality import LEAST_QUALITY, amid_noise, likeness, shape_checks
from sensors.pulse.steepest import steadied, upstroke_centres
from sensors.pulse.upstrokes import find_upstrokes, lopsidedness
from sensors.series import median
from sensors.signal import Signal

# Mukkamala 2015 suggests 0.5 to 10 Hz. Two more hertz halve the bias of the tangent foot, to about 1 ms.
BAND_HZ = (0.5, 12.0)
FRACTION = 0.2  # the most repeatable share of the height in the comparison cited there
LOWEST_RATE_HZ = 15.0
SAMPLES_A_CYCLE = 10  # at the top of the band, for cubics and parabolas to be exact between samples
LOWEST_WORKING_HZ = 100.0
SPIKE_SLOPES = 0.7
SMOOTHING_S = 0.02  # for finding upstrokes and comparing shapes, never for timing
CLEAR_POLARITY = 1.1  # lopsidedness
MARGIN_S = 0.12  # beside a fault, where the filter still feels it


def pulse_beats(
    pulse: Signal, *, polarity: Polarity = "auto", band_hz: Band = BAND_HZ, fraction: float = FRACTION
) -> Beats:
    """Time every fiducial of every pulse.

    `polarity` says whether the wave rises ("upright") or falls ("inverted") as the pulse arrives.
    `fraction` is the share of the pulse's height at which the fiducial of that name lies.
    """
    return screened_pulse_beats(screen_pulse(pulse), polarity, band_hz, fraction)


def screen_pulse(pulse: Signal) -> Screened:
    if pulse.rate_hz < LOWEST_RATE_HZ:
        raise InputError(
            f"A pulse wave at {pulse.rate_hz:g} Hz is too coarse to time: it needs {LOWEST_RATE_HZ:g} Hz or "
            "more. Check rate_hz or time_unit."
        )
    return screen(pulse, spike_slopes=SPIKE_SLOPES)


def screened_pulse_beats(screened: Screened, polarity: Polarity, band_hz: Band, fraction: float) -> Beats:
    """`pulse_beats` for a caller that needs the repaired signal as well."""
    check_polarity(polarity)
    check_fraction(fraction)
    rate_hz = screened.signal.rate_hz
    working = at_working_rate(screened.signal, max(LOWEST_WORKING_HZ, SAMPLES_A_CYCLE * min(band_hz[1], rate_hz / 2)))
    wave = zero_phase(working, design(working.rate_hz, band_hz))
    slope = derivative(wave)
    smooth = smoothed(slope, SMOOTHING_S)
    ratio = lopsidedness(wave, smooth)
    inverted = ratio < 1 if polarity == "auto" else polarity == "inverted"
    if inverted:
        wave, slope, smooth = (signal.with_values(-signal.values) for signal in (wave, slope, smooth))

    upstrokes = find_upstrokes(smooth)
    times_s = time_fiducials(wave, slope, upstrokes, fraction)
    steepest_s, rises_s = times_s["max_slope"], times_s["max_slope"] - times_s["tangent"]
    rise_s = np.nan_to_num(median(rises_s), nan=0.05)
    spans = span_checks(
        wave,
        screened.faults,
        np.fmin(times_s["foot"], steepest_s - rise_s) - MARGIN_S,
        np.fmax(times_s["peak"], steepest_s + rise_s) + MARGIN_S,
    )
    usable = ~np.any([failed for _, failed in spans], axis=0)
    quality = likeness(smooth, wave.time_of(upstrokes), usable)
    heights = wave.at(times_s["peak"]) - wave.at(times_s["foot"])
    noise = amid_noise(steepest_s, quality, usable, max(ratio, 1 / ratio))
    rejected = first_reasons(
        len(upstrokes), [*spans, *shape_checks(steepest_s, quality, heights, rises_s, noise, usable)]
    )
    times_s["max_slope"] = steadied(steepest_s, upstroke_centres(slope, steepest_s, rise_s), rejected == "")
    for late in ("dicrotic_notch", "diastolic_peak"):
        for _, failed in span_checks(wave, screened.faults, steepest_s, times_s[late] + MARGIN_S):
            times_s[late][failed] = np.nan

    findings = screened.findings()
    findings += quality_findings(rejected, usable & (rejected != ""))
    if polarity == "auto" and np.any(rejected == ""):
        findings += _polarity_findings(ratio)
    band = f"{band_hz[0]:g}-{band_hz[1]:g} Hz" if band_hz[0] else f"below {band_hz[1]:g} Hz"
    return Beats(
        event="pulse",
        fiducials_s=times_s,
        anchor="max_slope",
        onset="tangent",
        quality=quality,
        rejected=rejected,
        wave=wave,
        inverted=inverted,
        faults=screened.faults,
        spikes_s=tuple(screened.spikes_s),
        findings=tuple(findings),
        method=(
            f"The wave ({rate_hz:.4g} Hz) was {'turned over, ' if inverted else ''}cleared of spikes and filtered "
            f"to {band} without phase shift. Each pulse was timed between samples at its minimum, maximum second "
            f"derivative, intersecting tangent, {fraction:.0%} of its height, maximum slope, peak, dicrotic notch "
            f"and diastolic peak (Mukkamala 2015). Pulses whose slope correlated below {LEAST_QUALITY:g} with "
            "that of their neighbours' mean, or that had an odd size or upstroke, were rejected."
        ),
    )


def _polarity_findings(ratio: float) -> list[Finding]:
    findings = []
    if ratio < 1:
        message = (
            "The wave dips with each beat, quickly and briefly, as raw light intensity does. It was "
            "turned over before timing. If that is wrong, set polarity: upright."
        )
        findings.append(Finding("inverted", message))
    if 1 / CLEAR_POLARITY < ratio < CLEAR_POLARITY:
        message = (
            "The wave rises and falls almost equally fast, so its shape hardly shows which way is up. If the "
            "wrong flank was timed, every interval is out by half a beat. Set polarity: upright or inverted."
        )
        findings.append(Finding("polarity_undecided", message))
    return findings
