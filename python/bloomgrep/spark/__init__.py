"""Join a Spark data frame to the patterns that its rows contain."""

try:
    import pyarrow  # noqa: F401
    import pyspark  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"bloomgrep.spark needs {error.name}: install the extra bloomgrep[spark]", name=error.name
    ) from error

from ._join import join

__all__ = ["join"]
