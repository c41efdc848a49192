"""Draws the README's plot from the first table of docs/performance.md: python -m harness.plot."""

import re
from itertools import dropwhile, takewhile

import matplotlib
from matplotlib.figure import Figure

from .tools import ROOT


def _times(cells: list[str]) -> list[tuple[float, bool]]:
    """Each time, and whether the run was stopped there."""
    numbers = (re.match(r"(>?)([\d.]+)", cell) for cell in cells)
    return [(float(number[2]), bool(number[1])) for number in numbers if number]


def main() -> None:
    lines = (ROOT / "docs/performance.md").read_text().splitlines()
    table = takewhile(bool, dropwhile(lambda line: not line.startswith("|"), lines))
    rows = [line.strip("| ").split(" | ") for line in table][2:]
    matplotlib.rcParams["svg.hashsalt"] = "scoreboard"
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds for the whole process, on one thread")
    for place, row in enumerate(rows):
        ours, peers = float(row[1]), _times(row[2:6])
        best, stopped = min([peer for peer in peers if not peer[1]] or peers)
        axes.plot([ours, best], [place, place], color="#cccccc")
        axes.plot(ours, place, "o", color="#0072b2", label="bloomgrep")
        label = "no peer finished" if stopped else "fastest of four peers"
        axes.plot(best, place, ">" if stopped else "o", color="#d55e00", label=label)
    axes.set_yticks(range(len(rows)), [row[0] for row in rows])
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter("{x:g}")
    marks, labels = axes.get_legend_handles_labels()
    distinct = dict(zip(labels, marks, strict=True))
    figure.legend(list(distinct.values()), list(distinct), loc="outside upper center", ncols=3)
    figure.savefig(ROOT / "docs/scoreboard.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
