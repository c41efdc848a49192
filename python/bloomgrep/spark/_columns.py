"""Carries a frame's columns through Arrow, whatever their names and types."""

from pyspark import StorageLevel
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T


class Side:
    """One side of the join, with columns named by position and its key as bytes."""

    def __init__(self, frame: DataFrame, key: str, role: str) -> None:
        if not hasattr(type(frame), "mapInArrow"):
            raise TypeError(f"the {role} must be a Spark DataFrame, not {type(frame).__name__}")
        self._fields = frame.schema.fields
        self.names = [f"{role}{index}" for index in range(len(self._fields))]
        position = _position(frame, key, role)
        self.key = self.names[position]
        self._types = [_portable(field.dataType) for field in self._fields]
        self._types[position] = T.BinaryType()
        columns = zip(self.names, self._fields, self._types, strict=True)
        self.all_rows = frame.toDF(*self.names).select(
            *(_cast(name, field.dataType, to).alias(name) for name, field, to in columns)
        )
        self.rows = self.all_rows.where(F.col(self.key).isNotNull())

    def settle(self) -> None:
        """Computes the rows once, since a frame may give other rows each time it is read."""
        try:
            self.rows = self.rows.localCheckpoint()
        except NotImplementedError:
            # Spark Connect before 4.0 has no checkpoints.
            self.rows = self.rows.persist(StorageLevel.DISK_ONLY)

    def restored(self) -> list[Column]:
        """The columns, with the names and types that they came with."""
        columns = zip(self.names, self._fields, self._types, strict=True)
        return [
            _cast(name, carried, field.dataType).alias(field.name, metadata=field.metadata)
            for name, field, carried in columns
        ]


def _position(frame: DataFrame, key: str, role: str) -> int:
    if not isinstance(key, str):
        raise TypeError(f"the {role} column must be given by name, not as {type(key).__name__}")
    names = frame.columns
    found = [index for index, name in enumerate(names) if name == key]
    found = found or [index for index, name in enumerate(names) if name.lower() == key.lower()]
    if len(found) != 1:
        raise ValueError(f"{len(found)} columns of the {role} are named {key!r}; it has {names}")
    kind = frame.schema.fields[found[0]].dataType
    if kind not in (T.StringType(), T.BinaryType(), T.NullType()):
        raise TypeError(
            f"column {key!r} of the {role} is {kind.simpleString()}: "
            "expected binary, or string with the default collation"
        )
    return found[0]


def _cast(name: str, source: T.DataType, target: T.DataType) -> Column:
    if source == target:
        return F.col(name)
    # Spark casts nothing to the type of a column that is all null.
    return F.lit(None) if target == T.NullType() else F.col(name).cast(target)


def _portable(kind: T.DataType) -> T.DataType:
    """A type that Spark can hand to Python, and cast to and from `kind` without loss."""
    if isinstance(kind, T.YearMonthIntervalType):
        return T.IntegerType()
    if isinstance(kind, T.ArrayType):
        return T.ArrayType(_portable(kind.elementType), kind.containsNull)
    if isinstance(kind, T.MapType):
        return T.MapType(_portable(kind.keyType), _portable(kind.valueType), kind.valueContainsNull)
    if isinstance(kind, T.StructType):
        return T.StructType(
            [
                T.StructField(f"field{index}", _portable(field.dataType), field.nullable)
                for index, field in enumerate(kind.fields)
            ]
        )
    return kind
