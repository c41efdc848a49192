"""Draws the saved results. Lines are predictions, dots are measurements, stars are published."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .tables import FOLDER, Row, read

COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]
SOURCES = {"published": "#555555", "predicted": "#e69f00", "measured": "#0072b2"}
# The paper's speed-up over grep, and how many times less memory it needed.
PUBLISHED = {"random": "37× faster in 57× less memory", "phrases": "2× faster in 4× less memory"}


def _plain(value: float, _place: int) -> str:
    return f"{value:,.0f}" if value >= 1 else f"{value:g}"


@contextmanager
def _figure(name: str, title: str, panels: int = 1, height: float = 4) -> Iterator[list[Axes]]:
    figure = Figure(figsize=(9, height), layout="constrained")
    figure.suptitle(title, fontweight="bold")
    axes = [figure.add_subplot(1, panels, index + 1) for index in range(panels)]
    yield axes
    for panel in axes:
        for axis in (panel.xaxis, panel.yaxis):
            if axis.get_scale() == "log":
                low, high = axis.get_view_interval()
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 200 else (1,)))
                axis.set_major_formatter(FuncFormatter(_plain))
                axis.set_minor_formatter(NullFormatter())
        panel.grid(alpha=0.25)
        panel.set_axisbelow(True)
        if panel.get_legend_handles_labels()[0] and panel.get_legend() is None:
            panel.legend(fontsize="small")
    figure.savefig(FOLDER / f"{name}.svg", metadata={"Date": None})


def _column(rows: Sequence[Row], name: str, scale: float = 1) -> list[float]:
    return [float(row[name] or "nan") * scale for row in rows]


def _groups(rows: list[Row], *keys: str) -> list[list[Row]]:
    ordered = sorted(rows, key=lambda row: [row[key] for key in keys])
    return [list(group) for _, group in groupby(ordered, lambda row: [row[key] for key in keys])]


def _against_grep(name: str, title: str, key: str, label: str) -> None:
    rows = read(name)
    with _figure(name, title, 2) as axes:
        measures = (("MB/s", "scan speed, MB/s (set-up left out)"), ("MB", "peak memory, MB"))
        for panel, (unit, meaning) in zip(axes, measures, strict=True):
            for who, program, color in (("our", "bloomgrep", 0), ("grep", "GNU grep", 1)):
                figures = _column(rows, f"{who}_{unit}")
                panel.plot(_column(rows, key), figures, "o-", label=program, color=COLORS[color])
            panel.set(xlabel=label, ylabel=meaning, yscale="log")
            if key == "patterns":
                panel.set_xscale("log")
            else:
                panel.set_xticks(_column(rows, key))


def _side_by_side(panel: Axes, rows: list[Row], labels: list[str], unit: str) -> None:
    """Percentages from each source, as horizontal bars."""
    for offset, (source, color) in enumerate(SOURCES.items()):
        places = [index + (offset - 1) * 0.27 for index in range(len(rows))]
        values = _column(rows, source, 100)
        bars = panel.barh(places, values, 0.27, label=source, color=color)
        texts = [
            f"{value:.3g}" if row[source] else "" for row, value in zip(rows, values, strict=True)
        ]
        panel.bar_label(bars, texts, padding=2, fontsize="x-small")
    panel.set_yticks(range(len(rows)), labels)
    panel.set(xlabel=unit, xmargin=0.12)
    panel.invert_yaxis()
    panel.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def _survival() -> None:
    with _figure("survival", "Patterns that survive the second filter by chance") as (panel,):
        for rows, color in zip(
            _groups(read("survival"), "filter_mib", "hashes"), COLORS, strict=False
        ):
            first, scanned = rows[0], _column(rows, "bytes", 1e-6)
            name = f"{float(first['filter_mib']) * 1024:,.0f} KiB, {first['hashes']} hashes,\n{int(first['members']):,} patterns"
            panel.plot(
                scanned, _column(rows, "predicted", 100), color=color, label=f"{name}: predicted"
            )
            panel.plot(scanned, _column(rows, "measured", 100), "o", color=color, label="measured")
        panel.axhline(1, color="gray", linestyle=":", label="the paper's 1% target")
        panel.set(xlabel="MB scanned", ylabel="% of patterns", xscale="log", yscale="log")
        panel.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def _steps() -> None:
    rows = read("steps")
    with _figure("steps", "Time for one job as each step is added") as (panel,):
        bars = panel.barh([row["step"] for row in rows], _column(rows, "seconds"), color=COLORS[0])
        texts = [
            f"{float(row['seconds']):.2f} s"
            + (f", gain {float(row['gain']):.2f}×" if row["gain"] else "")
            + (f" (paper: {float(row['published_gain']):g}×)" if row["published_gain"] else "")
            for row in rows
        ]
        panel.bar_label(bars, texts, padding=3, fontsize="small")
        panel.set(xlabel="seconds on one thread (less is better)", xmargin=0.45)
        panel.invert_yaxis()


def _throughput() -> None:
    with _figure("throughput", "Hardware throughput against filter memory (calculated)") as (
        panel,
    ):
        for rows, color in zip(_groups(read("throughput"), "engines"), COLORS, strict=False):
            memory, name = _column(rows, "memory_mbit"), f"engines: {rows[0]['engines']}"
            panel.plot(
                memory, _column(rows, "predicted_gbps"), color=color, label=f"{name}: predicted"
            )
            measured = _column(rows, "measured_gbps")
            panel.plot(memory, measured, "o", color=color, label="with the measured error rate")
        rows = read("throughput")
        published = _column(rows, "memory_mbit"), _column(rows, "published_gbps")
        panel.plot(*published, "k*", markersize=13, fillstyle="none", label="published")
        panel.set(xlabel="memory of all engines, Mbit", ylabel="Gbps")


def _comparisons() -> None:
    with _figure("comparisons", "Key comparisons for each query", 2) as axes:
        for panel, rows in zip(axes, _groups(read("comparisons"), "query"), strict=True):
            for column, color in (("without_table", COLORS[1]), ("with_table", COLORS[0])):
                label = column.replace("_table", " the minimum-hash table")
                panel.plot(
                    _column(rows, "keys"), _column(rows, column), "o-", color=color, label=label
                )
            kind = "members" if rows[0]["query"] == "member" else "other keys"
            panel.set(title=f"queries for {kind}", xlabel="keys in the set", ylabel="comparisons")
            panel.set(xscale="log", yscale="log")


def draw() -> None:
    # Text stays text, and element ids do not change from run to run.
    matplotlib.rcParams["svg.fonttype"] = "none"
    matplotlib.rcParams["svg.hashsalt"] = "bloomgrep"
    for name, text in (("random", "Random text"), ("phrases", "English phrases")):
        _against_grep(name, f"{text} (paper: {PUBLISHED[name]})", "patterns", "patterns")
    title = "200,000 random DNA sequences (paper: 17× faster at 15 bases)"
    _against_grep("dna", title, "length", "pattern length, bases")
    _survival()
    _steps()
    _throughput()
    _comparisons()
    with _figure("table1", "Table 1: lines that pass wrongly, 3 million patterns", height=3) as (
        panel,
    ):
        rows = read("table1")
        _side_by_side(panel, rows, [row["filter"] for row in rows], "% of lines")
    with _figure("power", "Probes saved by the two-stage look-up", height=7) as (panel,):
        rows = read("power")
        labels = [f"{row['family']}: {row['members']} keys, {row['bits']} bits" for row in rows]
        _side_by_side(panel, rows, labels, "% of probes saved")


if __name__ == "__main__":
    draw()
