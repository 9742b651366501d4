"""A document as a Word file, in Word's own styles, with captions that it can renumber and refer to."""

import io
import zipfile
from collections.abc import Mapping

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Inches, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from ptt.report.cells import PADDING_PT, Grid
from ptt.report.layout import Item, Layout

FONT = "Times New Roman"
MOST_UNBROKEN_ROWS = 20
MOST_TITLE_LETTERS = 255  # of the file's properties
# Size, and the space before and after, in points.
_STYLES = {
    "Normal": (10.5, 0, 6),
    "Title": (18, 0, 10),
    "Heading 1": (13, 14, 6),
    "Caption": (9.5, 6, 8),
    "Footer": (8.5, 0, 0),
    "Table Text": (9, 1, 1),
}


def as_word(layout: Layout, files: Mapping[str, bytes]) -> bytes:
    """`files` holds the figures, by their paths."""
    document = _blank(layout.title)
    document.add_paragraph(layout.title, "Title")
    if layout.notice:
        document.add_paragraph().add_run(layout.notice).bold = True
    for item in layout.items:
        if item.kind == "heading":
            document.add_heading(f"{item.number}. {item.text}")
        elif item.kind == "figure":
            paragraph = document.add_paragraph()
            paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
            paragraph.add_run().add_picture(io.BytesIO(files[f"figures/{item.name}.png"]), Inches(item.width_in))
            _caption(document, item)
        elif item.kind == "table":
            _caption(document, item).paragraph_format.keep_with_next = True
            for grid in item.grids:
                _table(document, grid)
        else:
            paragraph = document.add_paragraph()
            if item.lead:
                paragraph.add_run(f"{item.lead} ").bold = True
            paragraph.add_run(item.text)
            if item.kind == "reference":
                paragraph.paragraph_format.left_indent, paragraph.paragraph_format.first_line_indent = Mm(6), Mm(-6)
    return _undated(document)


def _element(tag: str, *children: BaseOxmlElement, **attributes: object) -> BaseOxmlElement:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
    element.extend(children)
    return element


def _blank(title: str) -> Document:
    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = title[:MOST_TITLE_LETTERS], "", ""
    document.styles.add_style("Table Text", WD_STYLE_TYPE.PARAGRAPH)
    for name, (size_pt, before_pt, after_pt) in _STYLES.items():
        style = document.styles[name]
        for preset in style.element.xpath("./w:rPr | ./w:pPr/w:pBdr"):  # the template's theme would prevail
            preset.getparent().remove(preset)
        style.font.name, style.font.size, style.font.color.rgb = FONT, Pt(size_pt), RGBColor(0, 0, 0)
        style.font.bold = name in ("Title", "Heading 1")
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before_pt), Pt(after_pt), 1.0
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.bottom_margin = Mm(22)
    page.top_margin = Mm(20)
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{title}, page ")
    _field(footer, "PAGE", 1)
    return document


def _field(paragraph: Paragraph, instruction: str, value: int, *, bold: bool = False) -> None:
    """A number that Word keeps up to date."""
    run = paragraph.add_run(str(value))
    run.bold = bold
    paragraph._p.append(_element("fldSimple", run._r, instr=instruction))


def _caption(document: Document, item: Item) -> Paragraph:
    paragraph, label = document.add_paragraph(style="Caption"), item.kind.capitalize()
    paragraph.paragraph_format.keep_together = True
    paragraph.add_run(f"{label} ").bold = True
    _field(paragraph, rf"SEQ {label} \* ARABIC", item.number, bold=True)
    paragraph.add_run(". ").bold = True
    paragraph.add_run(item.text)
    return paragraph


def _table(document: Document, grid: Grid) -> None:
    """Ruled above, below, and under the heading, which is repeated on each page."""
    table = document.add_table(len(grid.rows) + 1, len(grid.columns))
    table.alignment, table.autofit = WD_TABLE_ALIGNMENT.CENTER, False
    settings = table._tbl.tblPr
    rules = (_element(side, val="single", sz=8) for side in ("top", "bottom"))
    settings.insert_element_before(_element("tblBorders", *rules), "w:tblLayout")
    margins = (_element(side, w=Pt(PADDING_PT).twips, type="dxa") for side in ("left", "right"))
    settings.insert_element_before(_element("tblCellMar", *margins), "w:tblLook")
    widths = [Pt(column.width_pt + 2 * PADDING_PT) for column in grid.columns]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    style = document.styles["Table Text"].style_id
    together = len(grid.rows) if len(grid.rows) <= MOST_UNBROKEN_ROWS else 3
    texts = [tuple(column.heading for column in grid.columns), *grid.rows]
    for number, (row, line) in enumerate(zip(table.rows, texts, strict=True)):
        row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit"] + ["tblHeader"] * (number == 0)))
        for cell, text, own, width in zip(row.cells, line, grid.columns, widths, strict=True):
            cell.width, paragraph = width, cell.paragraphs[0]
            paragraph._p.style = style  # by name, it would be looked up for every cell
            paragraph.paragraph_format.keep_with_next = number < together
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if own.numeric else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.left_indent = Pt(own.indent_pt)
            paragraph.add_run(text).font.size = Pt(grid.size_pt)
            if number == 0:
                cell._tc.get_or_add_tcPr().append(_element("tcBorders", _element("bottom", val="single", sz=4)))
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
    document.add_paragraph(style="Table Text")  # or Word would join two tables into one


def _undated(document: Document) -> bytes:
    """Packed again without the time of day, so that the same report gives the same bytes."""
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
