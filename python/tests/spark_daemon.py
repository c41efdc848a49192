"""Spark's worker daemon, with the slow imports done once and not in every worker."""

import importlib

from pyspark import daemon

for name in ("pandas", "pyspark.worker", "pyspark.sql.pandas.functions", "bloomgrep.spark"):
    importlib.import_module(name)
daemon.manager()
