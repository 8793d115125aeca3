from ..files.table import NUMBER, Table  # noqa: D100, F401
