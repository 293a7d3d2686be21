"""How often each link is to be served, as ``--passes`` says."""

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import listing
from cpp_gis.options.kinds import MOST_PASSES
from cpp_gis.planning.locate.tags import tag_column
from cpp_gis.planning.model.network import EITHER
from cpp_gis.planning.warnings import warn
from cpp_gis.streets.model import Streets


def read_passes(streets: Streets, passes: int | str, wanted: Bools) -> tuple[Ints, Ints]:
    """Return each link's number of passes, and the direction that gets an odd one."""
    size = len(streets.links)
    if isinstance(passes, int):
        return np.full(size, passes), np.full(size, EITHER)
    what = spelled("passes", passes)
    column = tag_column(streets, passes)
    if column is None:
        raise InputError(f"{what}: no street has such a tag or column. There are: {listing(streets.tags)}.")
    counts = _counts(column)
    is_filled = wanted & (column.astype(object).fillna("").str.strip() != "").to_numpy()
    is_bad = is_filled & ~counts.between(0, MOST_PASSES).to_numpy()
    fault = f"{what}: {listing(map(repr, column[is_bad]))} is no count from 0 to {MOST_PASSES}"
    # The map's own slips are not the user's to mend.
    if is_bad.any() and (is_bad.sum() == is_filled.sum() or "OpenStreetMap" not in streets.credit):
        raise InputError(f"{fault}.")
    if is_bad.any():
        warn(f"{fault}, so those streets get one pass.")
    counts = counts.where(counts.between(0, MOST_PASSES), 1)

    forward, backward = (tag_column(streets, f"{column.name}:{way}") for way in ("forward", "backward"))
    excess = pd.Series(np.nan, counts.index)
    for sign, own in ((1, forward), (-1, backward)):
        excess = excess if own is None else excess.fillna(sign * (2 * _counts(own) - counts))
    return counts.to_numpy(np.int64), np.select([excess > 0, excess < 0], [0, 1], EITHER)


def _counts(column: pd.Series) -> pd.Series:
    """Read numbers, rounded up. Of several, as in ``2;3``, the largest counts."""
    parts = column.astype(object).fillna("").str.replace(",", ".").str.split(";").explode()
    return np.ceil(pd.to_numeric(parts, errors="coerce").groupby(level=0).max())
