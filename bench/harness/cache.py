"""Slow peers' results, kept per machine, peer version and data."""

import hashlib
import json
import os
import platform
from dataclasses import asdict
from functools import cache
from pathlib import Path

from .measure import Run
from .tools import Peer


@cache
def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return f"{next(models, platform.machine())}, {os.cpu_count()} cores"


@cache
def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class CacheEntry:
    """One file for each result, so that runs side by side lose nothing."""

    def __init__(self, folder: Path, peer: Peer, patterns: Path, corpus: Path) -> None:
        key = [platform.node(), machine(), peer.version, peer.source_digest]
        key += [*map(str, peer.command[1:]), _digest(patterns), _digest(corpus)]
        digest = hashlib.sha256(json.dumps(key).encode()).hexdigest()[:16]
        self._path = folder / f"{patterns.stem}.{peer.name}.{digest}.json"

    def load(self) -> Run | None:
        try:
            return Run(**{**json.loads(self._path.read_text()), "reused": True})
        except (FileNotFoundError, ValueError, TypeError):
            return None

    def store(self, run: Run) -> None:
        self._path.parent.mkdir(exist_ok=True)
        partial = self._path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(asdict(run), indent=1))
        partial.replace(self._path)
