"""The scoreboard's rows: which list is searched in which corpus, and the ratios to reach."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Workload:
    name: str
    corpus: str
    # The peers, likeliest winner first, so that the others can be stopped early.
    order: str
    # The fastest peer's time divided by ours: the first target, and the goal.
    first: float | None
    goal: float | None
    # The same for scanning alone.
    scan_goal: float | None = 2
    peer_cap: float = math.inf

    @property
    def group(self) -> str:
        """The name under which make-workloads writes this row's files."""
        return "code" if self.corpus == "linux.txt" else self.name.partition("-")[0]


_HYPERSCAN = "hyperscan daachorse ripgrep grep"
_DAACHORSE = "daachorse grep ripgrep hyperscan"
_RIPGREP = "ripgrep daachorse hyperscan grep"
_GREP = "grep ripgrep daachorse hyperscan"

WORKLOADS = {
    workload.name: workload
    for workload in (
        Workload("random-10", "random.txt", _HYPERSCAN, 0.8, 1.1, scan_goal=None),
        Workload("random-1k", "random.txt", _HYPERSCAN, 1.2, 2.5),
        Workload("random-100k", "random.txt", _HYPERSCAN, 15, 45),
        Workload("random-2m", "random.txt", _RIPGREP, 150, 500),
        Workload("phrases-long", "english.txt", _DAACHORSE, 15, 40),
        Workload("phrases-mixed", "english.txt", _DAACHORSE, 10, 35),
        Workload("words-10k", "english.txt", _HYPERSCAN, 1, 3),
        Workload("words-all", "english.txt", _GREP, 1.5, 5, scan_goal=None),
        Workload("dna-15", "reads.txt", _RIPGREP, 40, 150),
        Workload("dna-31", "reads.txt", _RIPGREP, 60, 250),
        Workload("indicators", "proxy.log", _DAACHORSE, 20, 70),
        # No peer comes near finishing this row; the scaling suite holds its targets.
        Workload("random-10m", "random.txt", _HYPERSCAN, None, None, peer_cap=20),
    )
}

# Both the list and the corpus are real. The real suite holds their goals.
REAL_WORKLOADS = {
    name: Workload(name, corpus, _RIPGREP, None, None)
    for name, corpus in (
        ("identifiers", "linux.txt"),
        ("code-lines", "linux.txt"),
        ("ngrams", "linux.txt"),
        ("chinese", "chinese.txt"),
        ("russian", "russian.txt"),
    )
}
