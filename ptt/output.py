"""Writing files so that a reader never meets half of one."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from sensors.errors import InputError

PARTIAL = ".partial-"  # how the name of a file begins until it is whole
_FORMULA = re.compile(r"\s*(=|[-+@](?!\d*\.?\d*([eE][-+]?\d+)?$))")  # but no signed number, and no lone sign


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


def write_table(table: pd.DataFrame, path: Path, simulated: bool) -> None:
    """As CSV. Simulated rows say so in a column of their own, which stays with them wherever they are pasted."""
    table = table.assign(data="simulated") if simulated else table.copy(deep=False)
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind == "O":
            column = table.iloc[:, position]
            if any(_inert(value) is not value for value in column.dropna().unique()):
                table.isetitem(position, column.map(_inert).to_numpy())
    with written_whole(path) as partial:
        table.rename(columns=_inert).to_csv(partial, index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    """With an apostrophe before any text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
