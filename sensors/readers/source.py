"""What every reader is asked for, and how a name or a position picks a channel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from sensors.errors import SettingError
from sensors.findings import Finding
from sensors.signal import Signal

Source = str | int
TimeUnit = Literal["s", "ms", "us", "ticks"]


@dataclass(frozen=True)
class Request:
    """Which channels to read, by the names that they are to have, and how the file counts time."""

    sources: Mapping[str, Source]
    time: Source | None = None
    time_unit: TimeUnit | None = None
    tick_s: float | None = None
    rate_hz: float | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Recording:
    """The channels that were asked for, each at its own rate."""

    signals: Mapping[str, Signal]
    findings: tuple[Finding, ...] = ()


Reader = Callable[[Path, Request], Recording]


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def pick(source: Source, names: Sequence[str], path: Path, setting: str) -> int:
    """The position of a source among a file's channels. Case and spaces count only where they must."""
    listing = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
    if isinstance(source, int):
        if 0 <= source < len(names):
            return source
        raise SettingError(
            f"{path.name} has no channel at position {source}. Counting from 0, it has {len(names)}: {listing}.",
            setting,
        )
    found = [i for i, name in enumerate(names) if name.strip() == source.strip()]
    found = found or [i for i, name in enumerate(names) if _plain(name) == _plain(source)]
    if not found:
        raise SettingError(f"{path.name} has no channel '{source}'. It has: {listing}.", setting)
    if len(found) > 1:
        raise SettingError(
            f"{path.name} has {len(found)} channels named '{source}', at positions {', '.join(map(str, found))}. "
            f"Pick one by its position, such as {found[0]}.",
            setting,
        )
    return found[0]


def pick_sources(request: Request, names: Sequence[str], path: Path) -> dict[str, int]:
    return {name: pick(source, names, path, f"channels.{name}.source") for name, source in request.sources.items()}
