"""ActiGraph's AGD: an SQLite file of counts, with times in .NET ticks."""

import datetime
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import MAX_EPOCHS, EpochGrid
from scorer_app.formats.dates import YEARS
from scorer_app.sleep.activity import Activity, RestInterval, WristDevice

_TICKS_A_SECOND = 10_000_000
_FIRST_TICK = datetime.datetime(1, 1, 1)
_MOST_NIGHTS = 10_000
_COPY_AGAIN = "Copy the file again, or save it again in ActiLife."


def is_agd(head: bytes, path: Path) -> bool:
    is_sqlite = head.startswith(b"SQLite format 3")
    return is_sqlite and (b"dataTimestamp" in head or path.suffix.lower() == ".agd")


def read_agd(path: Path) -> Activity:
    """Read an AGD file: the vertical axis, with ActiLife's times in bed as rest intervals."""
    try:
        # Immutable, so that nothing is ever written beside the file.
        uri = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(uri, uri=True)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            epochs = _numbers(database, "data", ("dataTimestamp", "axis1", "lux"), MAX_EPOCHS + 1)
            nights = _numbers(
                database, "sleep", ("inBedTimestamp", "outBedTimestamp"), _MOST_NIGHTS
            )
    except (sqlite3.Error, UnicodeError) as error:
        raise ScorerError(f"The AGD is damaged or cut off ({error}).", _COPY_AGAIN, path) from error
    ticks, counts, lux = epochs.T
    if np.isnan(counts).all():
        raise ScorerError("The AGD has no epoch table with counts on axis 1.", _COPY_AGAIN, path)
    EpochGrid.check_length(range(len(ticks)), path)
    seconds = np.rint(ticks / _TICKS_A_SECOND)
    earliest, latest = (_seconds_of(year) for year in (YEARS.start, YEARS.stop))
    for faulty, fault in (
        (~((seconds >= earliest) & (seconds < latest)), "has no possible time"),
        ((counts < 0) | np.isinf(counts), "has a count that is negative or endless"),
    ):
        if faulty.any():
            raise ScorerError(f"Epoch {faulty.argmax() + 1} {fault}.", _COPY_AGAIN, path)
    order = np.argsort(seconds, kind="stable")
    first_s = seconds[order[0]]
    grid = EpochGrid.of(seconds[order], lambda index: f"Epoch {order[index] + 1}", path)
    stop_s = (grid.epochs[-1] + 1) * grid.epoch_s
    in_bed = np.clip(np.rint(nights / _TICKS_A_SECOND) - first_s, 0, stop_s).tolist()
    has_light = np.isfinite(lux).any() and not np.isinf(lux).any()
    return Activity(
        counts=grid.spread(counts[order]),
        epoch_s=grid.epoch_s,
        start=_FIRST_TICK + datetime.timedelta(seconds=float(first_s)),
        light=grid.spread(np.maximum(lux[order], 0)) if has_light else None,
        rest_intervals=tuple(sorted({RestInterval(*ends) for ends in in_bed if ends[0] < ends[1]})),
        path=path,
        device=WristDevice.ACTIGRAPH,
    )


def _numbers(
    database: sqlite3.Connection, table: str, names: tuple[str, ...], limit: int
) -> NDArray[np.float64]:
    """NaN for whatever is absent or no number. A view is not read, as it could run for ever."""
    stored = database.execute(
        "SELECT lower(c.name) FROM sqlite_master AS t, pragma_table_info(t.name) AS c "
        "WHERE t.type = 'table' AND t.rootpage > 0 AND lower(t.name) = ?",
        (table,),
    )
    if not (present := {name for (name,) in stored}):
        return np.empty((0, len(names)))
    cells = (
        f"iif(typeof({n}) IN ('integer', 'real'), {n}, NULL)" if n.lower() in present else "NULL"
        for n in names
    )
    rows = database.execute(f"SELECT {', '.join(cells)} FROM {table} LIMIT ?", (limit,))
    blocks = (np.array(block, np.float64) for block in iter(lambda: rows.fetchmany(1 << 16), []))
    return np.concatenate([np.empty((0, len(names))), *blocks])


def _seconds_of(year: int) -> float:
    return (datetime.datetime(year, 1, 1) - _FIRST_TICK).total_seconds()
