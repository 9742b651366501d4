"""The first step: a subject's files, as signals on one clock."""

from dataclasses import replace

from ptt.results import Results, naming, placed
from ptt.study import Subject
from sensors.findings import Finding
from sensors.readers import read_recording
from sensors.readers.source import Recording
from sensors.signal import Signal


def read_signals(subject: Subject) -> Results:
    """Read every channel at its own rate, scaled, and with its known delay taken out."""
    signals: dict[str, Signal] = {}
    findings: tuple[Finding, ...] = ()
    for name, settings in subject.settings.recordings.items():
        sources = {k: v for key, channel in settings.channels.items() for k, v in channel.sources(key).items()}
        with naming(subject, f"recordings.{name}"):
            path, recording = subject.file(name), Recording({})
            if sources:  # a video has no columns
                recording = read_recording(path, sources, **settings.model_dump(exclude={"path", "channels"}))
            for key, channel in settings.channels.items():
                signal = channel.load(key, path, recording.signals)
                signals[key] = replace(signal, start_s=signal.start_s - channel.delay_ms / 1000)
        findings += placed(recording.findings, name)
    return Results(subject, signals, findings=findings)
