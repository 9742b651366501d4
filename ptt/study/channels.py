"""The kinds of channel: each one's settings, and the detector that they feed.

A new sensor is one class here, named in `Channel`.
"""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from ptt.study.yaml_text import Unquoted
from sensors import ecg, pressure, pulse
from sensors.beats import Beats, Polarity
from sensors.filters import Band
from sensors.signal import Signal


class Settings(BaseModel):
    """A part of the study file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _name_or_position(value: object) -> object:
    return int(value) if isinstance(value, Unquoted) and value.isdecimal() else value


SourceSetting = Annotated[str | int, BeforeValidator(_name_or_position)]


class _Waveform(Settings):
    source: SourceSetting | None = None
    """The channel's name in the file, or its position from 0. Left out, it is the channel's own name."""
    delay_ms: float = 0.0
    """A known delay of the device, which is subtracted from the channel's times."""
    distance_cm: float | None = Field(None, ge=0)
    """Along the arteries from the heart. It gives pulse wave velocity."""
    polarity: Polarity = "auto"
    """`upright` or `inverted` overrides the detection of which way up the signal is."""
    scale: float = 1.0
    """Multiplies the samples, for instance to make mmHg of them."""
    band_hz: Band
    """The pass band `[low, high]` of the zero-phase filter. A low edge of 0 means no high-pass."""

    @field_validator("band_hz")
    @classmethod
    def _in_order(cls, band_hz: Band) -> Band:
        if not 0 <= band_hz[0] < band_hz[1]:
            raise ValueError("must be [low, high], with low from 0 up to high")
        return band_hz


class EcgChannel(_Waveform):
    kind: Literal["ecg"]
    distance_cm: float | None = Field(0.0, ge=0, le=0)
    band_hz: Band = ecg.BAND_HZ
    keep_ectopic: bool = False
    """Measure intervals from ectopic beats too."""

    def detect(self, signal: Signal) -> Beats:
        return ecg.ecg_beats(signal, polarity=self.polarity, band_hz=self.band_hz, keep_ectopic=self.keep_ectopic)


class _PulseWave(_Waveform):
    fraction: float = Field(pulse.FRACTION, gt=0, lt=1)
    """The share of the pulse's height at which the `fraction` fiducial lies."""


class PpgChannel(_PulseWave):
    kind: Literal["ppg"]
    band_hz: Band = pulse.BAND_HZ

    def detect(self, signal: Signal) -> Beats:
        return pulse.pulse_beats(signal, polarity=self.polarity, band_hz=self.band_hz, fraction=self.fraction)


class PressureChannel(_PulseWave):
    kind: Literal["pressure"]
    band_hz: Band = pressure.BAND_HZ

    def detect(self, signal: Signal) -> Beats:
        return pressure.pressure_beats(signal, polarity=self.polarity, band_hz=self.band_hz, fraction=self.fraction)


Channel = Annotated[EcgChannel | PpgChannel | PressureChannel, Field(discriminator="kind")]
