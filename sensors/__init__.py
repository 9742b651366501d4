"""Files to signals to timed beats. Everything here works on arrays, and knows nothing of studies."""

from typing import TYPE_CHECKING

from sensors.lazy import lazy_exports

if TYPE_CHECKING:
    from sensors.beats import Beats
    from sensors.camera import camera_beats, colour_traces, read_video
    from sensors.ecg import ecg_beats
    from sensors.ejection.icg import icg_beats
    from sensors.ejection.vibration import bcg_beats, pcg_beats, scg_beats
    from sensors.errors import InputError
    from sensors.findings import Finding
    from sensors.pressure import pressure_beats
    from sensors.pulse import pulse_beats
    from sensors.radar import radar_beats
    from sensors.readers import read_recording
    from sensors.signal import Signal

__all__ = [
    "Beats",
    "Finding",
    "InputError",
    "Signal",
    "bcg_beats",
    "camera_beats",
    "colour_traces",
    "ecg_beats",
    "icg_beats",
    "pcg_beats",
    "pressure_beats",
    "pulse_beats",
    "radar_beats",
    "read_recording",
    "read_video",
    "scg_beats",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "Beats": "sensors.beats",
        "camera_beats": "sensors.camera",
        "colour_traces": "sensors.camera",
        "read_video": "sensors.camera",
        "ecg_beats": "sensors.ecg",
        "InputError": "sensors.errors",
        "Finding": "sensors.findings",
        "pressure_beats": "sensors.pressure",
        "pulse_beats": "sensors.pulse",
        "radar_beats": "sensors.radar",
        "read_recording": "sensors.readers",
        "Signal": "sensors.signal",
        "icg_beats": "sensors.ejection.icg",
        "bcg_beats": "sensors.ejection.vibration",
        "pcg_beats": "sensors.ejection.vibration",
        "scg_beats": "sensors.ejection.vibration",
    },
)
