"""Writing files so that a reader never meets half of one."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sensors.errors import InputError

PARTIAL = ".partial-"  # how the name of a file begins until it is whole


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Say which file or folder the system refused."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Close it, or choose another output folder."
        ) from None


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once the writing has succeeded."""
    partial = path.with_name(f"{PARTIAL}{secrets.token_hex(4)}-{path.name}")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_bytes(content: bytes, path: Path) -> None:
    with written_whole(path) as partial:
        partial.write_bytes(content)
