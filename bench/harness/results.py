"""The figures of one run that the performance page shows, and their file."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Comparison:
    # The table of the page that shows it.
    table: str
    # The scoreboard's name for it.
    row: str
    workload: str
    seconds: float
    peak_bytes: int | None
    peer: str
    peer_seconds: float
    peer_peak_bytes: int | None
    # The peer was stopped, so its figures and the ratio are lower bounds.
    is_bound: bool

    @property
    def ratio(self) -> float:
        return self.peer_seconds / self.seconds


@dataclass
class Results:
    # The machine, the day and the versions.
    setting: dict[str, str] = field(default_factory=dict)
    suites: list[str] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    # Markdown for the tables of the page that have another shape.
    blocks: dict[str, str] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(asdict(self), indent=1, ensure_ascii=False) + "\n", "utf-8")
        partial.replace(path)

    @staticmethod
    def load(path: Path) -> "Results":
        saved = json.loads(path.read_text("utf-8"))
        saved["comparisons"] = [Comparison(**each) for each in saved["comparisons"]]
        return Results(**saved)
