"""Tables one under another, when any or all of them may be empty."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd


def together(tables: Iterable[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """Empty tables are left out, since they would turn the others' numbers into objects."""
    filled = [table for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True)[list(columns)] if filled else pd.DataFrame(columns=list(columns))


def stacked(key: str, tables: Mapping[str, pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """With each table's name in the column `key`."""
    return together((table.assign(**{key: name}) for name, table in tables.items()), columns)
