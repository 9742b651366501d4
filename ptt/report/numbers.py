"""The key numbers of a report, as the text of LaTeX macros."""

from collections.abc import Mapping, Sequence

import pandas as pd

Numbers = dict[tuple[str, ...], str]
CORRELATION = {"r": 2, "ci_low": 2, "ci_high": 2, "n": 0}
ERRORS = dict.fromkeys(("me_mmhg", "sde_mmhg", "mad_mmhg", "baseline_mad_mmhg"), 1)


def numbers(table: pd.DataFrame, keys: Sequence[str], decimals: Mapping[str, int]) -> Numbers:
    """Each known value, under its row's `keys` and its column's name."""
    return {
        (*(str(row[key]) for key in keys), column): f"{row[column]:z,.{places}f}".replace("-", "\N{MINUS SIGN}")
        for row in table.to_dict("records")
        for column, places in decimals.items()
        if pd.notna(row[column])
    }
