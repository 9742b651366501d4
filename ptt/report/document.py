"""What a report is made of, whichever format it is written in."""

from dataclasses import dataclass

import pandas as pd

from ptt.figures.theme import StudyFigure
from sensors.findings import Finding


@dataclass(frozen=True)
class Table:
    name: str  # of its file
    caption: str
    rows: pd.DataFrame


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: StudyFigure


Block = str | Finding | Table | Picture  # a string is a paragraph of plain text


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Document:
    title: str
    notice: str  # stands above everything else
    sections: tuple[Section, ...]

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]
