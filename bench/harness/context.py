"""What every suite is given: the settings, the data, and ways to run the programs."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .cache import CacheEntry
from .measure import SLOW_SECONDS, Command, Run, best_of, warm
from .tools import BENCH, Peer, Peers, run_step
from .workloads import Workload

# A peer is stopped once it has taken this many times as long as one that finished,
PATIENCE = 1.1
# but never so soon that the stopped run would be too quick to cache.
SHORTEST_LIMIT = SLOW_SECONDS + 1
NAIVE_LIMIT = 1800
PEER_RUNS = 3


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Context:
    data: Path
    seed: int
    cap: float
    runs: int
    fresh: bool
    peers: Peers
    # bloomgrep and the arguments that every run of it gets.
    program: Command
    # The folder of real regexes and signatures, which are not ours to ship.
    samples: Path | None = None

    def files(self, workload: Workload) -> tuple[Path, Path]:
        """The workload's list and corpus, made if need be, and in the page cache."""
        group = workload.group
        return self.file(f"{workload.name}.pat", group), self.file(workload.corpus, group)

    def file(self, name: str, group: str | None) -> Path:
        """A file in the page cache, made first if make-workloads writes it under `group`."""
        path = self.data / name
        # A file without its group's marker came from elsewhere, and is used as it is.
        if group and (not path.exists() or (self.data / f".{group}").exists()):
            self.make(group)
        warm(path)
        return path

    def make(self, *arguments: str) -> None:
        maker = BENCH / "make-workloads"
        run_step([sys.executable, maker, self.data, f"--seed={self.seed}", *arguments])

    def bloomgrep(self, patterns: Path, corpus: Path, options: Sequence[str] = ("-c",)) -> Run:
        command: Command = [*self.program, "-a", *options, "-f", patterns, corpus]
        return best_of(command, self.cap, self.runs)

    def race(self, workload: Workload, patterns: Path, corpus: Path) -> dict[str, Run]:
        """Every peer's run on a workload, by the peer's name."""
        cap = min(self.cap, workload.peer_cap)
        return self.race_among(workload.order.split(), patterns, corpus, cap)

    def race_among(
        self, order: Sequence[str], patterns: Path, corpus: Path, cap: float
    ) -> dict[str, Run]:
        """The same for some attributes of `Peers`, the likeliest winner first."""
        runs: dict[str, Run] = {}
        for attribute in order:
            peer: Peer = getattr(self.peers, attribute)
            best = min((run.seconds for run in runs.values() if run.finished), default=cap)
            limit = min(cap, max(SHORTEST_LIMIT, PATIENCE * best))
            runs[peer.name] = self.peer(peer, patterns, corpus, limit, min(best, cap))
        return runs

    def naive(self, patterns: Path, corpus: Path) -> Run:
        return self.peer(self.peers.naive, patterns, corpus, NAIVE_LIMIT, NAIVE_LIMIT)

    def peer(self, peer: Peer, patterns: Path, corpus: Path, limit: float, to_beat: float) -> Run:
        """A peer's cached result if there is one, or else a run of at most `limit` seconds."""
        entry = CacheEntry(self.data / "results", peer, patterns, corpus)
        run = None if self.fresh else entry.load()
        # A run stopped before `to_beat` does not show that the peer loses.
        if run is None or (run.outcome == "stopped" and run.seconds < to_beat):
            runs = min(self.runs, PEER_RUNS)
            run = best_of([*peer.command, patterns, corpus], limit, runs)
            if run.seconds > SLOW_SECONDS and run.outcome != "failed":
                entry.store(run)
        reused = " (reused)" if run.reused else ""
        progress(f"{patterns.stem}: {peer.name} {run.outcome} at {run.seconds:.2f} s{reused}")
        return run
