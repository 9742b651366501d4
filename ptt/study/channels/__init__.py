"""The kinds of channel. A new sensor is one `ChannelSettings` class, named in `Channel`."""

from typing import Annotated

from pydantic import Field

from ptt.study.channels.camera import CameraChannel
from ptt.study.channels.contact import EcgChannel, PpgChannel, PressureChannel
from ptt.study.channels.ejection import BcgChannel, IcgChannel, PcgChannel, ScgChannel
from ptt.study.channels.radar import RadarChannel

Channel = Annotated[
    EcgChannel
    | PpgChannel
    | PressureChannel
    | IcgChannel
    | ScgChannel
    | BcgChannel
    | PcgChannel
    | CameraChannel
    | RadarChannel,
    Field(discriminator="kind"),
]
