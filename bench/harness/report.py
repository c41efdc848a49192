"""Markdown tables, and the tally of missed targets and wrong results."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .measure import Run

NOTHING = "–"
MEGABYTE = 1e6
LEGEND = (
    "`>` stopped there, so a lower bound; † reused from an earlier run; "
    "‡ spent part of its time waiting for a core or the disk."
)


@dataclass
class Report:
    missed: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        print(f"\n## {title}\n")
        for cells in (header, ["---"] * len(header), *rows):
            print(f"| {' | '.join(cells)} |", flush=True)

    def target(self, name: str, met: bool) -> str:
        if not met:
            self.missed.append(name)
        return "met" if met else "**missed**"

    def agree(self, name: str, runs: dict[str, Run]) -> bool:
        """Whether all the runs that finished printed the same."""
        outputs = {who: run.output for who, run in runs.items() if run.finished}
        if len(set(outputs.values())) <= 1:
            return True
        self.wrong.append(f"{name}: " + ", ".join(f"{who} {out}" for who, out in outputs.items()))
        return False

    def check(self, name: str, ours: Run, references: dict[str, Run]) -> str:
        """Compare our output with the references'. One that cannot be compared is wrong too."""
        witnesses = [who for who, run in references.items() if run.finished]
        if not ours.finished:
            cause = ours.error or f"stopped after {ours.seconds:.0f} s"
            self.wrong.append(f"{name}: bloomgrep did not finish: {cause}")
        elif not witnesses:
            self.wrong.append(f"{name}: no reference finished, so the output is unchecked")
        elif self.agree(name, {"bloomgrep": ours, **references}):
            return f"= {', '.join(witnesses)}"
        return "**wrong**" if ours.finished and witnesses else "**unchecked**"

    def summarize(self) -> None:
        print(f"\n{LEGEND}")
        for title, items in (("Missed targets", self.missed), ("Wrong results", self.wrong)):
            if items:
                print(f"\n## {title}\n")
                print("\n".join(f"- {item}" for item in items))


def number(value: float | None) -> str:
    """About three significant digits, never with an exponent."""
    if value is None:
        return NOTHING
    decimals = sum(value < bound for bound in (100, 10, 1))
    return f"{value:,.{decimals}f}"


def seconds(run: Run) -> str:
    return _cell(run, run.seconds) + "†" * run.reused + "‡" * (run.disturbed and not run.error)


def megabytes(run: Run) -> str:
    return _cell(run, run.peak_bytes / MEGABYTE)


def _cell(run: Run, value: float) -> str:
    if run.outcome == "failed":
        return "fails"
    return ("" if run.finished else ">") + number(value)
