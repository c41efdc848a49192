"""The suites. To add one, write a module with `ROWS` and `run`, and list it here."""

from collections.abc import Sequence
from typing import Protocol

from ..context import Context
from ..report import Report
from . import (
    boundaries,
    calls,
    feeds,
    filters,
    frames,
    general,
    grep,
    hostile,
    index,
    main,
    memory,
    net,
    real,
    records,
    rtl,
    rules,
    scaling,
    seq,
    seq_jobs,
    signatures,
    spark,
    sweeps,
)


class Suite(Protocol):
    # Row names are unique across suites.
    ROWS: list[str]

    def run(self, context: Context, rows: Sequence[str], report: Report) -> None: ...


SUITES: dict[str, Suite] = {
    "main": main,
    "real": real,
    "signatures": signatures,
    "calls": calls,
    "general": general,
    "sweeps": sweeps,
    "hostile": hostile,
    "scaling": scaling,
    "memory": memory,
    "grep": grep,
    "boundaries": boundaries,
    "feeds": feeds,
    "records": records,
    "index": index,
    "filters": filters,
    "seq": seq,
    "seq-jobs": seq_jobs,
    "net": net,
    "rules": rules,
    "rtl": rtl,
    "python": frames,
    "spark": spark,
}
