"""Count the rows of a table whose id is listed, on one thread: tables.py LIBRARY LIST TABLE.

Importing the library is not timed. Ids are read as numbers, which is quicker for both.
"""

import importlib
import os
import sys
import time
from typing import Any


def with_duckdb(library: Any, ids: str, table: str) -> int:
    query = """select count(*) from read_csv(?, types = {'id': 'bigint'})
        semi join read_csv(?, header = false, columns = {'id': 'bigint'}) using (id)"""
    return int(library.connect(config={"threads": 1}).execute(query, [table, ids]).fetchone()[0])


def with_polars(library: Any, ids: str, table: str) -> int:
    listed = library.read_csv(ids, has_header=False).to_series().implode()
    found = library.scan_csv(table).select(library.col("id").is_in(listed).sum())
    return int(found.collect(engine="streaming").item())


def main(name: str, ids: str, table: str) -> None:
    os.environ["POLARS_MAX_THREADS"] = "1"
    # Polars has threads beside its pool.
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    library, count = importlib.import_module(name), with_duckdb if name == "duckdb" else with_polars
    started = time.perf_counter()
    print(count(library, ids, table))
    print(f"work seconds: {time.perf_counter() - started}", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
