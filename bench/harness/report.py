"""Markdown tables, and the tally of missed targets and wrong results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from . import markdown
from .markdown import number
from .measure import Run
from .results import Comparison, Results

MEGABYTE = 1e6
LEGEND = (
    "`>` stopped there, so a lower bound; † reused from an earlier run; "
    "‡ spent part of its time waiting for a core or the disk."
)


@dataclass
class Report:
    missed: list[str] = field(default_factory=list)
    wrong: list[str] = field(default_factory=list)
    results: Results = field(default_factory=Results)

    def compare(
        self, table: str, row: str, workload: str, ours: Run, peers: Mapping[str, Run]
    ) -> None:
        """Keep our run and the fastest peer's, for a table of the performance page."""
        rivals = {name: run for name, run in peers.items() if run.outcome != "failed"}
        if not ours.finished or not rivals:
            self.wrong.append(f"{row}: nothing to compare. {ours.error}")
            return
        name, best = min(rivals.items(), key=lambda rival: rival[1].seconds)
        if len(rivals) > 1 and not any(run.finished for run in rivals.values()):
            name = "none finished"
        comparison = Comparison(
            table,
            row,
            workload,
            seconds=round(ours.seconds, 6),
            peak_bytes=ours.peak_bytes or None,
            peer=name,
            peer_seconds=round(best.seconds, 6),
            peer_peak_bytes=best.peak_bytes or None,
            is_bound=not best.finished,
        )
        self.results.comparisons.append(comparison)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        print(f"\n## {title}\n\n{markdown.table(header, rows)}", end="", flush=True)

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


def seconds(run: Run) -> str:
    return _cell(run, run.seconds) + "†" * run.reused + "‡" * (run.disturbed and not run.error)


def megabytes(run: Run) -> str:
    return _cell(run, run.peak_bytes / MEGABYTE)


def _cell(run: Run, value: float) -> str:
    if run.outcome == "failed":
        return "fails"
    return ("" if run.finished else ">") + number(value)
