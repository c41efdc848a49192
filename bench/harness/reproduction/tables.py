"""Results are kept as tab-separated files, and copied into the page between markers."""

import csv
import re
from pathlib import Path

from ..tools import ROOT

PAGE = ROOT / "docs/papers.md"
FOLDER = ROOT / "docs/papers"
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
    lines = [[column.replace("_", " ") for column in rows[0]], ["---"] * len(rows[0])]
    lines += [[_cell(cell) for cell in row.values()] for row in rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def refresh_page() -> None:
    marked = re.compile(r"(<!-- table (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(marked.sub(lambda m: m[1] + _markdown(m[2]) + m[3], PAGE.read_text()))
