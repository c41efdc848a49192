"""Numbers and tables as Markdown, and the parts of a page that a program writes."""

import re
from collections.abc import Callable, Sequence

NOTHING = "–"
MARKED = re.compile(r"(<!-- table ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def number(value: float | None) -> str:
    """About three significant digits, never with an exponent."""
    if value is None:
        return NOTHING
    decimals = sum(value < bound for bound in (100, 10, 1))
    return f"{value:,.{decimals}f}"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, ["---"] * len(header), *rows))


def filled(page: str, content: Callable[[str], str]) -> str:
    """The page with what stands between each `<!-- table NAME -->` and its end written anew."""
    return MARKED.sub(lambda part: part[1] + content(part[2]) + part[3], page)
