"""Writing files so that a reader never meets half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from sensors.errors import InputError


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once the writing has succeeded."""
    partial = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Close it, or choose another output folder."
        ) from None
    finally:
        if partial.exists():
            partial.unlink()


def write_table(table: pd.DataFrame, path: Path, simulated: bool) -> None:
    """As CSV. Simulated rows say so in a column of their own, which stays with them wherever they are pasted."""
    with written_whole(path) as partial:
        (table.assign(data="simulated") if simulated else table).to_csv(partial, index=False, lineterminator="\n")
