"""Run one command and record its time, peak memory and output."""

import hashlib
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

Command = Sequence[str | Path]

GNU_TIME = "/usr/bin/time"
TIMED_OUT = 124
# A run longer than this is not repeated, and a peer's is cached.
SLOW_SECONDS = 3.0


class BenchError(Exception):
    """The benchmark cannot go on."""


@dataclass
class Run:
    """One execution. A stopped run's time and memory are lower bounds."""

    outcome: Literal["finished", "stopped", "failed"]
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    # Standard output if it is a lone number, or else its digest.
    output: str
    # The numeric `name: value` lines of standard error.
    stats: dict[str, float] = field(default_factory=dict)
    error: str = ""
    reused: bool = False

    @property
    def finished(self) -> bool:
        return self.outcome == "finished"

    def timed_by(self, stat: str) -> "Run":
        """With the time that the program itself gave for a part of its work."""
        return replace(self, seconds=self.stats.get(stat, self.seconds))

    @property
    def disturbed(self) -> bool:
        """Whether the run spent a good part of its time waiting for a core or the disk."""
        return self.seconds > 1.2 * self.cpu_seconds + 0.03


def timing(seconds: float) -> Run:
    """A time that was worked out, and has no memory to go with it."""
    return Run("finished", seconds, seconds, 0, "")


def run_once(command: Command, limit: float) -> Run:
    """Run `command` in the C locale, stopping it after `limit` seconds."""
    environment = {**os.environ, "LC_ALL": "C"}
    with tempfile.TemporaryDirectory(prefix="scoreboard-") as folder:
        usage, stdout, stderr = (Path(folder, name) for name in ("usage", "out", "err"))
        # A child forked from Python starts with Python's peak memory; GNU time's does not.
        wrapper: Command = [GNU_TIME, "-q", "-f", "%M %U %S", "-o", usage]
        timeout = ["timeout", "--foreground", "--kill-after=5", f"{limit:.3f}"]
        # Output goes to a real file: given /dev/null, grep quits at the first match.
        with stdout.open("wb") as out, stderr.open("wb") as err:
            started = time.perf_counter()
            status = subprocess.call(
                [*wrapper, *timeout, *command],
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                env=environment,
            )
            seconds = time.perf_counter() - started
        kilobytes, user, system = usage.read_text().split()
        messages = stderr.read_text(errors="replace").splitlines()
        run = Run(
            outcome="finished",
            seconds=seconds,
            cpu_seconds=float(user) + float(system),
            peak_bytes=int(kilobytes) * 1024,
            output=summary(stdout.read_bytes()),
            stats=_stats(messages),
        )
    if status == TIMED_OUT:
        run.outcome = "stopped"
    elif status not in (0, 1) or (status == 1 and messages and not _stats(messages[-1:])):
        # Status 1 means "no match" from a grep, but an error when it comes with a message.
        run.outcome = "failed"
        run.error = (
            (messages[-1] if run.stats else messages[0]) if messages else f"exit status {status}"
        )
    return run


def best_of(command: Command, limit: float, runs: int) -> Run:
    """The fastest of up to `runs` runs, with the highest peak memory of them all."""
    return best_in_turns([command], limit, runs)[0]


def best_in_turns(commands: Sequence[Command], limit: float, runs: int) -> list[Run]:
    """`best_of` for each command. They take turns, so that a busy spell slows them alike."""
    bests = [run_once(command, limit) for command in commands]
    for _ in range(runs - 1):
        bests = [
            _better(best, run_once(command, limit))
            if best.finished and best.seconds <= SLOW_SECONDS
            else best
            for best, command in zip(bests, commands, strict=True)
        ]
    return bests


def _better(best: Run, run: Run) -> Run:
    if run.outcome == "stopped":
        return best
    if run.finished and run.output != best.output:
        return replace(run, outcome="failed", error=f"printed {best.output}, then {run.output}")
    if not run.finished:
        return run
    faster = min(best, run, key=lambda each: each.seconds)
    return replace(faster, peak_bytes=max(best.peak_bytes, run.peak_bytes))


def warm(*paths: Path) -> None:
    """Read files into the page cache, so that no program pays for the disk."""
    for path in paths:
        with path.open("rb", buffering=0) as file:
            while file.read(1 << 20):
                pass


def summary(data: bytes) -> str:
    """What a `Run` keeps of standard output."""
    if data.removesuffix(b"\n").isdigit():
        return data.decode().strip()
    return f"sha256:{hashlib.sha256(data).hexdigest()[:16]}"


def _stats(messages: list[str]) -> dict[str, float]:
    stats = {}
    for message in messages:
        name, _, value = message.partition(": ")
        try:
            stats[name] = float(value)
        except ValueError:
            continue
    return stats
