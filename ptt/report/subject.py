"""What a subject's report says."""

from importlib.metadata import version

import numpy as np

from ptt import figures, tables
from ptt.figures.theme import marker
from ptt.intervals import OUTLIER_FLOOR_S, OUTLIER_SDS
from ptt.report.audit import audit_blocks
from ptt.report.blood_pressure import pressure_blocks, pressure_methods
from ptt.report.camera import camera_blocks, camera_methods
from ptt.report.continuous import continuous_blocks, continuous_methods, split_blocks
from ptt.report.document import Block, Document, Picture, Section, Table
from ptt.report.radar import noncontact_blocks, radar_blocks
from ptt.results import Results
from sensors.findings import counted

SIMULATED = "Simulated data: no person was measured."
_TRUST = {
    "level": "",
    "changes": " A device or a clock affects its level, so use only its changes (see the findings).",
    "level, if paired rightly": " The rhythm could not confirm the pairing, which holds unless a device adds a delay.",
    "changes, if paired rightly": " A device affects its level, and the rhythm could not confirm the pairing.",
}


def subject_report(results: Results) -> Document:
    sections = [
        Section("Results", _results(results)),
        Section("Findings", results.findings or ("Nothing was found that affects the results.",)),
        Section("Timing audit", audit_blocks(results)),
        Section("Over time", _courses(results)),
        Section("Signals and beats", _signals(results)),
        Section("Camera", camera_blocks(results)),
    ]
    if results.intervals:
        sections.append(Section("Pairing and fiducials", _pairing(results)))
    sections.append(Section("PAT = PEP + PTT", split_blocks(results)))
    sections.append(Section("Continuous PTT", continuous_blocks(results)))
    sections.append(Section("Radar", radar_blocks(results)))
    sections.append(Section("Noncontact study", noncontact_blocks(results)))
    sections.append(Section("Blood pressure", pressure_blocks(results)))
    sections.append(Section("Methods", _methods(results)))
    return Document(
        results.subject.title,
        SIMULATED if results.subject.study.simulated else "",
        tuple(s for s in sections if s.blocks),
    )


def _results(results: Results) -> tuple[Block, ...]:
    summary = tables.interval_summary(results)
    blocks: list[Block] = []
    for row in summary.to_dict("records"):
        settings = results.subject.settings.intervals[row["interval"]]
        opening = f"{row['interval']}, from {settings.start} to {settings.end},"
        if not row["beats"]:
            blocks.append(f"{opening} could not be measured (see the findings).")
            continue
        blocks.append(
            f"{opening} had a median of {row['median_ms']:,.1f} ms at the {marker(row['fiducial'])['label']} "
            f"(quartiles {row['q1_ms']:,.1f} to {row['q3_ms']:,.1f} ms; {counted(row['beats'], 'beat')})."
            + _TRUST[row["trust"]]
        )
    name, lead = max(results.beats.items(), key=lambda item: (np.isfinite(item[1].rate_bpm), item[1].event != "pulse"))
    sentences = [
        f"Heart rate was {lead.rate_bpm:.0f} bpm ({name})."
        if np.isfinite(lead.rate_bpm)
        else "No heart rate could be measured."
    ]
    pressures = tables.pressure_summary(results).dropna(subset="sbp_mmhg")
    sentences += [
        f"Median pressure was {p.sbp_mmhg:.0f}/{p.dbp_mmhg:.0f} mmHg ({p.channel})." for p in pressures.itertuples()
    ]
    blocks.append(" ".join(sentences))
    if results.intervals:
        caption = (
            "Intervals over the accepted beats. Trust says whether an interval's level can be believed, or only "
            "its changes. PWV from an ECG counts the pre-ejection period as travel, and so is too low."
        )
        blocks.append(Table("intervals", caption, summary))
    return tuple(blocks)


def _courses(results: Results) -> tuple[Block, ...]:
    blocks = []
    if results.intervals:
        blocks.append(Picture("intervals", "Each interval, beat by beat.", figures.intervals(results)))
    if tables.pressure_summary(results)["sbp_mmhg"].notna().any():
        blocks.append(Picture("pressure", "Arterial pressure, beat by beat.", figures.pressure(results)))
    return tuple(blocks)


def _signals(results: Results) -> tuple[Block, ...]:
    bars = " The bars are the intervals of one beat." if results.intervals else ""
    return (
        Table("signals", "The channels as read.", tables.signal_summary(results)),
        Table(
            "beats",
            "Beats of each channel. Quality is the median correlation of a beat with the usual one. A beat too "
            "near the start or end of a recording to be timed is rejected as edge.",
            tables.beat_summary(results),
        ),
        Picture("overview", "The whole recording, unfiltered.", figures.overview(results)),
        Picture("signals", f"Filtered, upright signals with their main fiducials.{bars}", figures.signals(results)),
        Picture(
            "ensemble",
            "The median accepted beat, and the band that holds 80% of the beats.",
            figures.ensemble(results),
        ),
    )


def _pairing(results: Results) -> tuple[Block, ...]:
    return (
        Picture(
            "pairing",
            "Each point pairs the beats one heartbeat further apart. Under the right pairing the two series of "
            "beat intervals correlate best (left) and the delays scatter least (right).",
            figures.pairing(results),
        ),
        Table(
            "fiducials",
            "Each interval at every fiducial.",
            tables.interval_summary(results, every_fiducial=True).query("beats > 0").drop(columns=["pairing", "trust"]),
        ),
    )


def _methods(results: Results) -> tuple[Block, ...]:
    channels_by_method: dict[str, list[str]] = {}
    for name, beats in results.beats.items():
        delay_ms = results.subject.settings.channels[name].delay_ms
        delay = f" A known device delay of {delay_ms:g} ms was subtracted." if delay_ms else ""
        channels_by_method.setdefault(beats.method + delay, []).append(name)
    blocks: list[Block] = [
        f"Channel{'s' * (len(names) > 1)} {', '.join(names)}. {method}" for method, names in channels_by_method.items()
    ]
    intervals = results.subject.settings.intervals
    if intervals:
        searches = " or ".join(f"{s:g}" for s in sorted({interval.search_s for interval in intervals.values()}))
        starts = "".join(
            f" {name} started at the {marker(i.start_at)['label']}." for name, i in intervals.items() if i.start_at
        )
        starts += "".join(
            f" For {name}, pulses were timed on a moving ensemble average of {i.average_beats} beats "
            "(Lee et al., J Clin Med, 2019)."
            for name, i in intervals.items()
            if i.average_beats > 1
        )
        blocks.append(
            f"Beats were paired by identity. Each pairing within {searches} s either way was judged by how well the "
            "two channels' beat intervals agree; where they could not decide, the physiologically plausible one was "
            "taken. Intervals ran from the R peak or from ejection, or between like fiducials of two pulse "
            f"waves.{starts} An interval was rejected if either beat was, if it spanned masked signal, or if it lay "
            f"more than {OUTLIER_SDS:g} robust SDs and {1000 * OUTLIER_FLOOR_S:g} ms from the median of its neighbours."
        )
    return (
        *blocks,
        *continuous_methods(results),
        *(pressure_methods(results.subject.settings.pressure) if results.pressure.associations else ()),
        *camera_methods(results),
        "Reference: Mukkamala R, et al. Toward ubiquitous blood pressure monitoring via pulse transit time: theory "
        "and practice. IEEE Transactions on Biomedical Engineering, 2015.",
        colophon(),
    )


def colophon() -> str:
    return f"Made with ptt-study {version('ptt-study')}, which is research software and not a medical device."
