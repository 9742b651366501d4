"""The manual's pages, and the code in them."""

import re
from pathlib import Path

PROJECT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(PROJECT).as_posix(): path.read_text(encoding="utf-8")
    for path in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
}


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)
    return [code for written_in, code in found if written_in == language]


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]
