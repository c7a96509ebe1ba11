import pytest

from planner.core.errors import InputError
from planner.read import read_demand

WIDE = {
    "pairs": "time,gold_volume,gold_aht,tin_volume,tin_aht / 09:00,1,100,2,200 / 09:30,3,100,5,200",
    "prefixes": "time,AHT gold (s),AHT tin,Calls gold,Calls tin / 09:00,100,200,1,2 / 09:30,100,200,3,5",
    "bare": "time,gold,tin,gold AHT,tin AHT / 09:00,1,2,100,200 / 09:30,3,5,100,200",
    "two rows": ",gold,,tin, / time,Volume,AHT,Volume,AHT / 09:00,1,100,2,200 / 09:30,3,100,5,200",
    "figures above": "time,Calls,,AHT, / ,gold,tin,gold,tin / 09:00,1,2,100,200 / 09:30,3,5,100,200",
    "total": "time,gold,tin,Total,gold AHT,tin AHT / 09:00,1,2,3,100,200 / 09:30,3,5,8,100,200",
    "total calls": "time,gold,tin,Total calls,gold AHT,tin AHT / 09:00,1,2,3,100,200 / 09:30,3,5,8,100,200",
    "general": (
        "time,Q_LLAMADAS_gold,TMO_gold,Q_LLAMADAS_tin,TMO_tin,Q_LLAMADAS_GENERAL,TMO_GENERAL / "
        "09:00,1,100,2,200,3,167 / 09:30,3,100,5,200,8,162"
    ),
    "total rows": (
        "time,queue,calls,aht / 09:00,gold,1,100 / 09:00,tin,2,200 / 09:00,All queues,3,167 / "
        "09:30,gold,3,100 / 09:30,tin,5,200 / 09:30,All queues,8,162"
    ),
    "times across": "queue,09:00,09:30,Total,aht / gold,1,3,4,100 / tin,2,5,7,200 / Total,3,8,11,",
}


@pytest.mark.parametrize("text", WIDE.values(), ids=WIDE)
def test_classes_in_any_shape(read, text):
    demand = read(text)
    (pool,) = demand.pools
    assert (pool.classes, pool.timeline.labels()) == (("gold", "tin"), ["09:00:00", "09:30:00"])
    assert (pool.volume.tolist(), pool.aht.tolist()) == ([[1, 2], [3, 5]], [[100, 200]] * 2)
    assert not demand.warnings


@pytest.mark.parametrize(
    "names", [("General", "Sales", "Service"), ("1", "2", "Total care"), ("=1+1", "b", "c")]
)
def test_classes_that_only_look_like_something_else(read, names):
    assert read(f"time,{','.join(names)} / 09:00,1,2,4 / 09:30,9,4,2", aht=60).classes == names


@pytest.mark.parametrize(
    "names", [("Inbound", "Outbound"), ("Calls", "After hours"), ("h", "m"), ("Level 1", "Lost")]
)
@pytest.mark.parametrize("form", ["{0} volume,{0} AHT", "volume_{0},aht_{0}"])
def test_pairs_name_classes_whatever_their_words(read, names, form):
    (pool,) = read(f"time,{','.join(map(form.format, names))} / 09:00,1,100,2,200 / 09:30,1,100,2,200").pools
    assert (pool.classes, pool.aht[0].tolist()) == (names, [100, 200])


def test_forecast_and_actual_are_not_classes(refusal):
    text = "time,Forecast calls,Forecast AHT,Actual calls,Actual AHT / 09:00,1,100,2,200 / 09:30,1,100,2,200"
    assert "volume=Forecast calls" in refusal(text)


def test_a_column_that_may_be_a_class_is_not_dropped(read, refusal):
    text = "time,Sales calls,Care calls,Staff calls / 09:00,1,2,4 / 09:30,1,2,4"
    assert "'Staff calls' may be one more class" in refusal(text, aht=60)
    assert read(text, aht=60, columns={"ignore": "Staff calls"}).classes == ("Sales", "Care")


def test_a_last_row_with_a_class_is_no_total(refusal):
    assert "row 4: there is no date" in refusal(
        "time,class,volume,aht / 09:00,a,1,60 / 09:30,a,1,60 / ,b,2,60"
    )


def test_doubtful_totals_are_pointed_out(read):
    rows = " / ".join(f"{n}:00,a,{3 * n} / {n}:00,b,{2 * n} / {n}:00,c,{5 * n}" for n in range(9, 14))
    demand = read(f"time,class,volume / {rows}", aht=60)
    assert (demand.classes, "equals the sum" in demand.warnings[0]) == (("a", "b", "c"), True)
    rows = " / ".join(
        f"{n}:00,a,{n * n} / {n}:00,b,{50 - n} / {n}:00,c,{n * n + 50 - n}" for n in range(9, 14)
    )
    demand = read(f"time,class,volume / {rows}", aht=60)
    assert (demand.classes, "left out as their total" in demand.warnings[0]) == (("a", "b"), True)
    demand = read("time,a,b,Total / 09:00,1,2,9 / 09:30,1,2,9", aht=60)
    assert (demand.classes, "not the sum" in demand.warnings[0]) == (("a", "b"), True)


def test_a_wide_class_without_handle_times(read, refusal):
    text = "time,a calls,a aht,b calls / 09:00,1,100,2 / 09:30,1,100,"
    assert "handle time for 'b'" in refusal(text)
    assert read(text, aht=70).pools[0].aht.tolist() == [[100, 70]] * 2


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("Time,Mon,Tue,Total / 09:00,1,3,4 / 09:30,2,4,6 / Total,3,7,10", "Tue "),
        (";segunda-feira;terça-feira / 09:00;1;3 / 09:30;2;4", "Tue "),
        ("Time,04/01/2027,05/01/2027 / 09:00,1,3 / 09:30,2,4", "2027-01-05T"),
        ("Time,46391,46392 / 09:00,1,3 / 09:30,2,4", "2027-01-05T"),
        (",Mon,Tue / Time,2027-01-04,2027-01-05 / 09:00,1,3 / 09:30,2,4", "2027-01-05T"),
        ("Time,Mon calls,Mon AHT,Tue calls,Tue AHT / 09:00,1,60,3,60 / 09:30,2,60,4,60", "Tue "),
        ("Date,09:00,09:30 / 2027-01-04,1,2 / 2027-01-05,3,4", "2027-01-05T"),
        ("Day,9:00 AM,9:30 AM / Monday,1,2 / Tuesday,3,4", "Tue "),
        ("Day,Time,Calls / Mon,09:00,1 / Mon,09:30,2 / Tue,09:00,3 / Tue,09:30,4", "Tue "),
    ],
)
def test_times_by_days(read, text, day):
    (pool,) = read(text, aht=60).pools
    assert (pool.classes, pool.volume.ravel().tolist()) == (("all",), [1, 2, 3, 4])
    assert (pool.timeline.labels()[3], pool.timeline.length) == (f"{day}09:30:00", 1800)


@pytest.mark.parametrize(
    "days", ["1,2,3,4,5", "4-Jan,5-Jan,6-Jan,7-Jan,8-Jan", "Day 1,Day 2,Day 3,Day 4,Day 5"]
)
def test_days_are_never_added_up_as_classes(refusal, days):
    assert "may be days" in refusal(f"Time,{days} / 09:00,1,2,3,4,5 / 09:30,1,2,3,4,5", aht=60)


POOLS = (
    "pool,time,class,volume,aht / N,09:00,a,1,60 / N,09:30,b,2,70 / S,10:00,c,3,80 / "
    "S,10:30,c,4,80 / W,12:00,a,5,90"
)


def test_each_pool_has_its_own_classes_and_intervals(read):
    north, south, west = read(POOLS).pools
    assert (north.classes, north.volume.tolist(), north.aht.tolist()) == (
        ("a", "b"),
        [[1, 0], [0, 2]],
        [[60, 70]] * 2,
    )
    assert (south.name, south.classes, south.timeline.labels()) == ("S", ("c",), ["10:00:00", "10:30:00"])
    assert (len(west), west.timeline.length) == (1, 1800)


def test_pools_or_classes_with_other_spacing_are_pointed_out(read):
    demand = read(POOLS + " / W,13:00,a,5,90 / W,14:00,a,5,90")
    assert [pool.timeline.length for pool in demand.pools] == [1800, 1800, 3600]
    assert "pool 'W'" in demand.warnings[0]
    rows = " / ".join(f"{h}:00,a,1 / {h}:30,a,1 / {h}:00,b,1" for h in range(9, 14))
    assert "class 'b' are 60 min apart" in read(f"time,class,volume / {rows}", aht=60).warnings[0]


@pytest.mark.parametrize(
    "row", ["S,11:00,c,-1,80", "S,10:30,C,4,80", "S,soon,c,1,80", "S,11:00,c,1,x", "S,11:00,,1,80"]
)
def test_a_bad_pool_does_not_cost_the_others(saved, refusal, row):
    text = f"{POOLS} / {row}"
    message = refusal(text)
    demand = read_demand(saved(text), skip_bad_pools=True)
    assert "row 7" in message
    assert demand.rejected == {"S": message}
    assert [(pool.name, pool.volume.sum()) for pool in demand.pools] == [("N", 3), ("W", 5)]


def test_no_good_pool_is_an_error(saved):
    with pytest.raises(InputError, match="negative"):
        read_demand(saved("pool,time,volume,aht / N,09:00,-1,60 / N,09:30,1,60"), skip_bad_pools=True)


def test_a_total_pool_is_left_out(read):
    text = "pool,time,volume / N,09:00,1 / S,09:00,2 / Total,09:00,3"
    assert [pool.name for pool in read(text, aht=60, interval="1h").pools] == ["N", "S"]


def test_a_duplicate_points_to_the_column_that_differs(read, refusal):
    text = "time,Site,volume,aht / 09:00,N,1,60 / 09:00,S,2,60"
    assert "row 3: 09:00 is a duplicate of row 2" in refusal(text)
    assert "--column pool=Site" in refusal(text)
    assert "one team" in read(text.replace("09:00,S", "09:30,S")).warnings[0]
