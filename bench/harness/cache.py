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
    fields = {
        name.strip(): value.strip() for name, _, value in (own.partition(":") for own in lines)
    }
    model = fields.get("model name", platform.machine())
    if "cpu family" in fields:
        model += f" (family {fields['cpu family']}, model {fields['model']})"
    flags = fields.get("flags", "").split()
    traits = {"avx512_vbmi2": "with AVX-512", "hypervisor": "virtual"}
    said = (trait for flag, trait in traits.items() if flag in flags)
    return ", ".join([model, f"{os.cpu_count()} cores", *said])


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
