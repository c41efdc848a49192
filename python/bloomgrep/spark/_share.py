"""Sends a value to every Python worker. Spark Connect has no broadcast variables for that."""

import pickle
import tempfile
import uuid
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from pyspark.sql import SparkSession

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

# A larger value would not fit a request to a Spark Connect server.
LARGEST_IN_PLAN = 32 << 20
# A join has no more values in use at once.
KEPT_BY_WORKER = 3

_kept: dict[str, Any] = {}


class Shared(Protocol[T_co]):
    @property
    def value(self) -> T_co: ...


def is_remote(session: SparkSession) -> bool:
    return "connect" in type(session).__module__


def share(session: SparkSession, value: T) -> Shared[T]:
    return _Sent(session, value) if is_remote(session) else session.sparkContext.broadcast(value)


class _Sent(Generic[T_co]):
    """Travels inside the plan, or else as a file of the session."""

    def __init__(self, session: SparkSession, value: T_co) -> None:
        self._name = f"bloomgrep-{uuid.uuid4().hex}"
        self._pickled = pickle.dumps(value)
        if len(self._pickled) > LARGEST_IN_PLAN:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, self._name)
                path.write_bytes(self._pickled)
                session.addArtifact(str(path), file=True)
            self._pickled = b""

    @property
    def value(self) -> T_co:
        if self._name not in _kept:
            while len(_kept) >= KEPT_BY_WORKER:
                del _kept[next(iter(_kept))]
            _kept[self._name] = pickle.loads(self._pickled or self._read())
        value: T_co = _kept[self._name]
        return value

    def _read(self) -> bytes:
        # A client with only Spark Connect lacks this, but workers have it.
        from pyspark import SparkFiles

        return Path(SparkFiles.get(self._name)).read_bytes()
