"""The kinds of channel. A new sensor is one `ChannelSettings` class, named in `Channel`."""

from typing import Annotated

from pydantic import Field

from ptt.study.channels.contact import EcgChannel, PpgChannel, PressureChannel

Channel = Annotated[EcgChannel | PpgChannel | PressureChannel, Field(discriminator="kind")]
