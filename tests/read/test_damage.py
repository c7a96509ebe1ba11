"""However a table is damaged, it is read soundly or refused with a message."""

import random

import numpy as np
import pytest

from planner.core.errors import InputError
from planner.read import ReadOptions, read_demand, read_staffing, read_table

TABLES = (
    "pool,interval,class,volume,aht / N,2027-10-31 02:00,a,1,60 / N,2027-10-31 02:30,b,2,70 / "
    "S,2027-10-31 02:00,a,3,80",
    "Day;Date;Time;a calls;a aht;b calls;b aht / Mon;4/1/27;9:00-9:30;1,5;4:35;2;90 / "
    "Mon;4/1/27;9:30-10:00;1;60;2;90",
    "Time,Mon,Tue,Total / 09:00,1,3,4 / 09:30,2,4,6 / Total,3,7,10",
    "a,20270104 08:00,20270104 08:15,1,100,30,2 / a,20270104 08:15,20270104 08:30,1,100,30,2",
    "Queue,Media Type,TimeStamp,IntervalDuration,Offered,Handled,Total Handle Time / "
    "q,Voice,2027-01-04T09:00Z,15mins,2,1,90",
    "interval,servers,scheduled,shrinkage / Mon 09:00:00,7,10,0.3 / Mon 09:30:00,7,10,0.3",
)
CELLS = (
    *(
        "",
        "-",
        "0",
        "-1",
        "1",
        "24",
        "0.5",
        "1,234",
        "1.234",
        "1e400",
        "9" * 30,
        "46391",
        "²",
        "٣",
        "nan",
        '"',
    ),
    *(
        "Total",
        "All",
        "Mon",
        "daily",
        "date",
        "end",
        "pool",
        "volume",
        "aht",
        "servers",
        "hour",
        "(min)",
        "_",
    ),
    *("24:00", "99:99", "12:00 AM", "09:00+01:00", "0001-01-01", "9999-12-31 23:59", "1/2/27", "2027-01-04"),
)
OPTIONS = (
    ReadOptions(aht=60),
    ReadOptions(aht=60, interval="15m", day_first=True, decimal=",", channel="all"),
)


def damaged(rng):
    table = rng.choice(TABLES)
    separator = ";" if ";" in table else ","
    rows = [row.split(separator) for row in table.split(" / ")]
    for _ in range(rng.randint(1, 3)):
        row, cell, harm = rng.choice(rows), rng.choice(CELLS), rng.random()
        place = rng.randrange(len(row))
        if harm < 0.6:
            row[place] = cell
        elif harm < 0.7:
            rows.insert(rng.randint(0, len(rows)), row[: place + 1] if harm < 0.65 else list(row))
        elif harm < 0.8 and len(rows) > 1:
            rows.remove(row)
        else:
            for other in rows[rng.randint(0, 1) :]:
                other[place : place + rng.randint(0, 1)] = [cell]
    return "\n".join(separator.join(row) for row in rows)


def check_demand(path, options):
    for pool in read_demand(path, options, skip_bad_pools=options.interval is None).pools:
        assert (pool.volume >= 0).all() and (pool.aht > 0).all() and np.isfinite(pool.load).all()
        assert (np.diff(pool.timeline.elapsed) > 0).all()
        assert pool.timeline.describe(0) and pool.timeline.describe(len(pool) - 1)


def check_staffing(path, options):
    assert all((pool.servers >= 0).all() for pool in read_staffing(path, options).pools)


def check_table(path, options):
    assert read_table(path, {"time": ["interval"], "volume": ["offered"]}, ["time"], options).rows


@pytest.mark.parametrize("check", [check_demand, check_staffing, check_table])
def test_damage_never_gives_a_traceback(saved, check):
    rng = random.Random(1)
    read = 0
    for _ in range(200):
        try:
            check(saved(damaged(rng)), rng.choice(OPTIONS))
        except InputError as error:
            assert str(error).endswith(".") and "\n" not in str(error)
        else:
            read += 1
    assert read >= 10
