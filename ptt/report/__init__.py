"""Reports: a document, and the files that it is written to."""

from pathlib import Path

from ptt.output import write_table, written_whole
from ptt.report.document import Document, Picture, Table
from ptt.report.html import as_html

DPI = 200


def write_report(document: Document, folder: Path, simulated: bool) -> list[str]:
    """Write report.html, with each of its figures and tables as a file beside it. Returns the files' names."""
    images = {block.name: block.figure.png(DPI) for block in document.blocks if isinstance(block, Picture)}
    for name, image in images.items():
        with written_whole(folder / "figures" / f"{name}.png") as path:
            path.write_bytes(image)
    tables = {f"tables/{block.name}.csv": block.rows for block in document.blocks if isinstance(block, Table)}
    for name, rows in tables.items():
        write_table(rows, folder / name, simulated)
    with written_whole(folder / "report.html") as path:
        path.write_text(as_html(document, images), encoding="utf-8")
    return ["report.html", *tables, *(f"figures/{name}.png" for name in images)]
