"""Draws the README's plot."""

import matplotlib
from matplotlib.figure import Figure

from .page import chosen
from .results import Results
from .tools import ROOT

ROWS = {
    "indicators": "domains, addresses and hashes",
    "phrases-mixed": "English phrases",
    "code-lines-counts": "lines of glibc in Linux",
    "adblock": "ad-block regexes",
    "typos": "spelling regexes",
    "secrets": "secret-finding regexes",
    "identifiers-c": "identifiers of glibc in Linux",
    "chinese-c": "a Chinese dictionary",
    "random-10": "ten strings",
    "words-all-counts": "counting every English word",
}
OURS, THEIRS = "#0072b2", "#d55e00"


def draw(results: Results) -> None:
    matplotlib.rcParams.update({"svg.hashsalt": "scoreboard", "svg.fonttype": "none"})
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds for the whole process, on one thread")
    for place, each in enumerate(chosen(results, list(ROWS))):
        axes.plot([each.seconds, each.peer_seconds], [place, place], color="#cccccc")
        label = "no peer had finished" if each.is_bound else "fastest peer"
        axes.plot(
            each.peer_seconds, place, ">" if each.is_bound else "s", color=THEIRS, label=label
        )
        axes.plot(each.seconds, place, "o", color=OURS, label="bloomgrep")
    axes.set_yticks(range(len(ROWS)), list(ROWS.values()))
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter("{x:g}")
    marks, labels = axes.get_legend_handles_labels()
    distinct = dict(sorted(dict(zip(labels, marks, strict=True)).items()))
    figure.legend(list(distinct.values()), list(distinct), loc="outside upper center", ncols=3)
    figure.savefig(ROOT / "docs/scoreboard.svg", metadata={"Date": None})
