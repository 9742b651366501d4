"""A document as one self-contained HTML page."""

from base64 import b64encode
from collections.abc import Mapping
from itertools import count

import jinja2
import pandas as pd

from ptt.report.document import Document

_UNITS = {
    "_m_s": "m/s",
    "_ms": "ms",
    "_s": "s",
    "_hz": "Hz",
    "_deg": "degrees",
    "_bpm": "bpm",
    "_ppm": "ppm",
    "_mmhg": "mmHg",
}
_ABBREVIATIONS = {
    "ci",
    "me",
    "sde",
    "mad",
    "rmse",
    "se",
    "vif",
    "pwv",
    "sbp",
    "dbp",
    "map",
    "pp",
    "pep",
    "ptt",
    "pat",
    "cptt",
    "sd",
}


def heading(column: str) -> str:
    """'median_ms' as 'Median (ms)'."""
    suffix = next((suffix for suffix in _UNITS if column.endswith(suffix)), "")
    words = " ".join(
        word.upper() if word in _ABBREVIATIONS else word for word in column.removesuffix(suffix).split("_")
    )
    return (words if words.split()[0] in ("r", "p", "n", "z", "rho") else words[0].upper() + words[1:]) + (
        f" ({_UNITS[suffix]})" if suffix else ""
    )


def _cells(column: "pd.Series[float]") -> list[str]:
    """A column as text, with the same number of decimals all the way down."""
    if column.dtype.kind == "b":
        return ["yes" if value else "no" for value in column]
    if column.dtype.kind != "f":
        return [str(value) for value in column]
    if column.name == "p":
        return ["\N{EN DASH}" if pd.isna(p) else "<0.001" if p < 0.001 else f"{p:.3f}" for p in column]
    known = column.dropna()
    decimals = next((d for d in range(3) if known.round(d).equals(known)), 3)
    return ["\N{EN DASH}" if pd.isna(value) else f"{value:.{decimals}f}" for value in column]


def as_html(document: Document, images: Mapping[str, bytes]) -> str:
    """`images` holds each picture's PNG by its name."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ptt.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("page.html").render(
        document=document,
        kind=lambda block: type(block).__name__,
        heading=heading,
        rows=lambda table: zip(*(_cells(table[column]) for column in table), strict=True),
        numeric=lambda table: [dtype.kind in "if" for dtype in table.dtypes],
        image=lambda name: b64encode(images[name]).decode(),
        next_table=count(1).__next__,
        next_figure=count(1).__next__,
    )
