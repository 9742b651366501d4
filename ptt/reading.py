"""The first step: a subject's files, as signals on one clock."""

from dataclasses import replace

import numpy as np

from ptt.results import Results
from ptt.study import Subject
from ptt.sync.clock import link
from ptt.sync.joining import Joining


def read_signals(subject: Subject) -> Results:
    """Read every channel at its own rate, scaled, with its known delay taken out, and on the study's clock."""
    joining = Joining(subject)
    joining.run()
    names = list(subject.settings.recordings)
    recordings = {name: joining.devices[name].recording for name in names}
    clocks = {name: joining.clocks[name] for name in names}
    # Readings that could not be aligned with the waveforms would be set beside the wrong beats.
    lead = next(name for name in names if recordings[name].signals)
    adrift = {name for name in names if link(clocks, lead, name).trust == "nothing"}
    return Results(
        subject,
        {key: signal for recording in recordings.values() for key, signal in recording.signals.items()},
        readings={
            key: replace(found, values=np.full(len(found), np.nan)) if name in adrift else found
            for name, recording in recordings.items()
            for key, found in recording.readings.items()
        },
        markers={key: found for recording in recordings.values() for key, found in recording.markers.items()},
        clocks=clocks,
        findings=tuple(joining.findings),
    )
