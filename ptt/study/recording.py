"""Settings of one recording: its file, its clock and its channels."""

from pydantic import Field

from ptt.study.channels import Channel
from ptt.study.settings import Settings, SourceSetting
from sensors.readers.source import TimeUnit


class RecordingSettings(Settings):
    path: str
    """The file, relative to the study file. `{subject}` stands for the id, and `*` for any text."""
    time: SourceSetting | None = None
    """The column of time stamps in a text file: numbers, clock times or ISO dates."""
    time_unit: TimeUnit | None = None
    """What a numeric time column counts. Left out, it is seconds."""
    tick_s: float | None = Field(None, gt=0)
    """How long one tick lasts, with `time_unit: ticks`."""
    rate_hz: float | None = Field(None, gt=0)
    """Samples a second, for a text file with no time stamps. Beside `time` it is only checked."""
    encoding: str | None = None
    """The code page of a text file that is neither Unicode nor Windows-1252."""
    channels: dict[str, Channel] = Field(min_length=1)
    """The file's channels, under names that are unique within the study."""
