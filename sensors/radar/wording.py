"""What a radar channel says of itself: its findings, and its paragraph of methods."""

import numpy as np

from sensors.findings import Finding, counted
from sensors.radar import published
from sensors.radar.demodulation import Coupling, Demodulated
from sensors.radar.heartbeats import RECOIL, Heard

SURE_ODDS = 1.5  # log odds: about four to one
SHORT_ARC_RAD = 1.0  # here imbalance is taken for curvature, and the radius errs by tens of percent
MENTIONED_SHARE = 0.2


def demodulation_findings(demodulated: Demodulated, asked: Coupling) -> list[Finding]:
    if demodulated.coupling == "ac":
        message = (
            "I and Q lie on no arc, so they were taken to be AC-coupled. Beats are timed, but there is no "
            "displacement or breathing rate, and any delay of the coupling is part of the intervals. Set "
            "coupling: ac to confirm this, or coupling: dc if it is wrong."
        )
        return [Finding("ac_coupled", message)] if asked == "auto" else []
    lengths_s = np.array([stretch.end_s - stretch.start_s for stretch in demodulated.stretches])
    short = [s.arc is None or s.arc.span_rad(s.points) < SHORT_ARC_RAD for s in demodulated.stretches]
    share = lengths_s[short].sum() / lengths_s.sum()
    if share < MENTIONED_SHARE:
        return []
    message = (
        f"For {share:.0%} of the time I and Q show too little of a curve to fit, as when the breath is held or "
        "shallow. A circle or a straight line stood in for the ellipse. Beat times hold, but the size of the "
        "displacement there is unsure. A few deep breaths in the recording would settle the fit."
    )
    return [Finding("short_arc", message)]


def timing_findings(heard: Heard) -> list[Finding]:
    findings = []
    if heard.source is RECOIL:
        message = (
            "The heart sounds are too faint to time, so the ballistocardiogram was timed instead. It lies elsewhere in "
            "the beat: changes in an interval are usable, but its level cannot be compared with one from heart "
            "sounds. Aim the radar at the breastbone, and sample at 200 Hz or more."
        )
        findings.append(Finding("no_heart_sounds", message))
    unsure = np.mean(heard.certainty[heard.rejected == ""] < SURE_ODDS)
    if unsure > MENTIONED_SHARE:
        message = (
            f"In {unsure:.0%} of the beats the two heart sounds are too alike and too evenly spaced to tell apart. "
            "If the second was timed, intervals are out by a whole systole. With an ECG, set guided_by."
        )
        findings.append(Finding("sounds_undecided", message))
    if early := int(np.sum(heard.rejected == "ectopic")):
        message = f"{counted(early, 'beat')} came early. The heart ejects such beats weakly, so they are rejected."
        findings.append(Finding("ectopic", message))
    return findings


def method(
    rate_hz: float, demodulated: Demodulated, carrier_ghz: float | None, heard: Heard | None, guided: bool
) -> str:
    """`heard` is None for the published method."""
    opening = f"The radar's I and Q ({rate_hz:.4g} Hz) were {demodulated.coupling.upper()}-coupled."
    if heard is None:
        coupled = (
            f"high-passed at {published.COUPLING_HZ:g} Hz, and their"
            if demodulated.coupling == "dc"
            else "centred, and their"
        )
        return (
            f"{opening} As in Yoshioka 2020, they were {coupled} magnitude was low-passed at "
            f"{published.LOW_PASS_HZ:g} Hz by a FIR filter without phase shift. Its greatest peak in each beat was "
            "taken as ejection. Body movement was masked, and no ECG was used."
        )
    if demodulated.coupling == "ac":
        motion = "The chest's motion was taken along their main axis, which was followed as breathing turned it."
    elif not demodulated.motion.unit:
        motion = "Their arc was too short to fit, so the chest's motion was taken along its chord."
    else:
        scaled = f" and scaled to displacement for a carrier of {carrier_ghz:g} GHz" if carrier_ghz else ""
        motion = (
            "Offsets and imbalance were removed by a robust fit of an ellipse, or of a circle to a short arc, "
            f"renewed after movement and at least once a minute. The phase was unwrapped{scaled}."
        )
    low, high = heard.source.band_hz
    found = "after each R peak of the ECG" if guided else "without an ECG"
    return (
        f"{opening} {motion} Body movement was masked. Beats were found {found} in the envelope of the "
        f"{low:g}-{high:g} Hz band, filtered without phase shift, and aligned with the subject's average beat. "
        f"Ejection was taken half way up the envelope of the {heard.source.name}, between its foot and its peak."
    )
