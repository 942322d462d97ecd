"""Tables and columns from polars and its like, as pandas ones."""

from typing import Any

import pandas as pd

OTHER_LIBRARIES = {"polars", "pyarrow", "narwhals"}


def is_foreign(values: object) -> bool:
    """Whether this comes from a library of tables that has names for columns, but not for rows."""
    return any(kind.__module__.split(".")[0] in OTHER_LIBRARIES for kind in type(values).__mro__)


def as_pandas(values: Any) -> Any:
    """Such a table or column in pandas, with rows numbered from 0. Anything else is unchanged."""
    if not is_foreign(values):
        return values
    import narwhals as nw

    found = nw.from_native(values, allow_series=True, pass_through=True)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    if isinstance(found, nw.DataFrame):  # a column at a time, since to_pandas needs pyarrow
        return pd.DataFrame({name: as_pandas(found[name]) for name in found.columns})
    if not isinstance(found, nw.Series):
        return values
    flat = not isinstance(found.dtype, nw.List | nw.Array | nw.Struct)
    column = pd.Series(found.to_numpy() if flat else found.to_list(), name=found.name or None)
    if isinstance(kind := found.dtype, nw.Enum):  # the order of its groups decides the baseline
        return column.astype(pd.CategoricalDtype(list(kind.categories)))
    return column
