"""What the analysis noticed and a reader of its results must know."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """What was seen, what it does to the results, and what to do.

    `where` is the channel or interval. Algorithms leave it empty, since they know no names.
    """

    code: str
    message: str
    where: str = ""


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 beat', '1,204 beats'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
