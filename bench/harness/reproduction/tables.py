"""Results are kept as tab-separated files, and copied into the page between markers."""

import csv
from pathlib import Path

from .. import markdown
from ..tools import ROOT

PAGE = ROOT / "docs/how-it-works/papers.md"
FOLDER = ROOT / "docs/how-it-works/papers"
Row = dict[str, str]


def path_of(name: str) -> Path:
    return FOLDER / f"{name}.tsv"


def read(name: str) -> list[Row]:
    with path_of(name).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _cell(text: str) -> str:
    try:
        value = float(text)
    except ValueError:
        return text or "–"
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


def _markdown(name: str) -> str:
    rows = read(name)
    header = [column.replace("_", " ") for column in rows[0]]
    return markdown.table(header, [[_cell(cell) for cell in row.values()] for row in rows])


def refresh_page() -> None:
    PAGE.write_text(markdown.filled(PAGE.read_text(), _markdown))
