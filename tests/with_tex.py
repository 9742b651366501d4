"""What needs pdflatex, and so is no part of `make test`. Run it as `pytest tests/with_tex.py`."""

import subprocess

import pandas as pd

import ptt
from ptt.report.document import Table

from documents import text_of, written


def test_tex_prints_odd_names_as_they_are(small_study, tmp_path):
    names = ["[a]", "*b", r"\input{x}", "=<b>_%#&$^~|", "a--b", "Zoë"]
    tables = [Table(f"t{n}", "50% of #1", pd.DataFrame({"subject": names * n, "x": -1.5})) for n in (1, 9)]
    folder = written(ptt.load_study(small_study), tmp_path / "r", *tables, "被")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-jobname=tex", "report.tex"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    text = text_of(folder / "tex.pdf")
    assert [text.count(name) for name in names] == [10] * len(names)
    assert "[U+88AB]" in text
