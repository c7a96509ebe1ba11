"""What a plan says, on every surface alike, and what every result offers in Python."""

import json

import numpy as np
import pandas as pd
import pytest

import planner
from planner import InputError, Settings
from planner.document import Axis, Column, Series, Table, bar_chart
from planner.document.certainty import how_sure
from planner.document.surfaces import TERMINAL, WORKBOOK
from planner.studies.plan.view import outline as plan_view
from planner.studies.plan.view.set_by import set_by
from reports.results import DATA, MAKERS, TAGS, a_year, demand, result, two_mornings

SLAS = ["premium=90/15", "standard=80/30", "callback=80/120"]
STUDIES = [name for name in MAKERS if name != "other"]


def table(outcome, key):
    return next(one for one in outcome.document().tables if one.key == key).frame


@pytest.mark.parametrize("name", STUDIES)
def test_a_result_prints_as_its_summary_and_shows_in_a_notebook(name):
    outcome = result(name)
    assert str(outcome) == repr(outcome) and len(repr(outcome)) < 8000
    assert repr(outcome).startswith(outcome.document().headline)
    assert "<table" in outcome._repr_html_() and TAGS not in outcome._repr_html_()
    assert {"notes", "warnings"} <= set(outcome.to_dict())


@pytest.mark.parametrize("name", STUDIES)
def test_a_result_plots_its_main_chart(name):
    figure = result(name).plot()
    assert figure.data and figure.layout.title.text and TAGS not in json.dumps(figure.to_dict())


def test_a_chart_is_chosen_by_name():
    (_, servers, _), frame = result("plan").plot().data, result("plan").to_frame()
    assert list(servers.y[1:-1]) == frame["servers"].tolist()
    assert [trace.name for trace in result("plan").plot("demand").data] == ["premium", "standard", "callback"]
    with pytest.raises(InputError, match="Did you mean 'demand'"):
        result("plan").plot("demands")


def test_the_terminal_builds_no_chart_and_no_sheet(monkeypatch):
    def refuse(*_):
        raise AssertionError("built")

    for owner, name in [
        (plan_view, "peak_charts"),
        (plan_view.charts, "TimeAxis"),
        (planner.Plan, "to_frame"),
    ]:
        monkeypatch.setattr(owner, name, refuse)
    assert "Service by class" in str(result("plan"))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"discipline": "fcfs", "max_occupancy": 0.8},
        {"discipline": "relative", "weights": "premium=100,standard=15,callback=1"},
    ],
)
def test_every_class_that_one_server_fewer_would_fail_sets_the_headcount(options):
    settings = Settings(SLAS, **options)
    plan = planner.plan(DATA / "day.csv", settings)
    fewer = plan.to_frame()[["interval", "servers"]].eval("servers = servers - 1")
    given = {"weights": plan.weights[None]} if not options else {}
    (short,) = planner.evaluate(DATA / "day.csv", Settings(SLAS, **options, **given), fewer).pools
    failing = dict(zip(short.demand.classes, ~short.kept.T, strict=True))
    failing["max-occupancy"] = short.occupancy > options.get("max_occupancy", 1) + 1e-9
    expected = {name: rows.tolist() for name, rows in failing.items() if rows.any()}
    assert {name: rows.tolist() for name, rows in set_by(plan.pools[0]).items()} == expected
    assert (ties := (sum(failing.values()) > 1).sum()) and f"in {ties} they tie" in str(plan)


def test_hours_above_85_percent_busy_are_a_risk():
    frame = result("plan").to_frame()
    hours = frame.loc[frame["load"] / frame["servers"] > 0.85, "servers"].sum() / 2
    assert f"over 85% busy for {hours:,} server-hours" in result("plan").document().risks[0]
    assert not planner.plan(DATA / "day.csv", Settings(SLAS, max_occupancy=0.85)).document().risks


def test_the_class_furthest_from_its_target_is_named_first():
    settings = Settings(["gold=99/0", "plain=80/20"], weights="gold=2,plain=1")
    starts = ["09:00", "10:00", "11:00"]
    plan = planner.evaluate(demand(starts, {"gold": 20, "plain": [20, 20, 95]}), settings, 6)
    first, second = plan.document().risks[:2]
    assert first.startswith("plain misses") and "in 1 interval" in first
    assert second.startswith("gold misses") and "in 3 intervals" in second


def test_an_approximation_gets_one_message_with_its_size_and_none_once_confirmed():
    plan = planner.plan(
        demand(["09:00", "10:00"], {"a": 90, "b": 60}).assign(aht=[180, 180, 260, 260]), "80/20"
    )
    (message,) = plan.document().caveats
    assert "usually within" in message and str(plan).count("Approximate") == 1 and not plan.warnings
    assert plan.document().verdict.state == "met"
    assert how_sure(plan.pools, confirmed=True) == [] == result("plan").document().caveats


def test_outside_the_measured_range_nothing_vouches():
    forecast = demand(["09:00", "09:30"], {"short": 3000, "long": 10}).assign(aht=[1, 1, 600, 600])
    plan = planner.evaluate(forecast, Settings("95/20", discipline="relative", weights="short=5,long=1"), 7)
    document = plan.document()
    assert plan.pools[0].untested.all() and plan.pools[0].met.all()
    assert document.verdict.state == "unsure" and "may not be met" in document.headline
    assert list(document.caveats) == list(plan.warnings) and not document.other_warnings


def test_a_missed_day_is_in_the_verdict_though_every_interval_keeps_its_floor():
    forecast = demand(
        [f"2027-03-0{day} {hour}:00" for day in (1, 2) for hour in (10, 11)], {"a": [100, 100, 60, 60]}
    )
    plan = planner.evaluate(forecast, "80/20@day", 7)
    document = plan.document()
    assert plan.overview.missed == 0
    assert document.verdict.state == "missed" and "missed over Mon 2027-03-01" in document.headline
    assert table(plan, "by_day")["met"].tolist() == [False, True]


@pytest.mark.parametrize(
    ("days", "period", "rule"), [(3, "day", "D"), (40, "week", "W"), (200, "month", "MS")]
)
def test_totals_are_by_day_week_or_month_over_all_pools(days, period, rule):
    some = a_year().head(days * 48).iloc[::6]
    pools = [some.iloc[8:].assign(pool="late"), some.assign(pool="early", volume=some["volume"] * 3)]
    plan = planner.plan(pd.concat(pools), "80/20")
    frame = plan.to_frame().eval("answered = volume * all_service_level").set_index("interval")
    sums, shown = frame[["servers", "volume", "answered"]].resample(rule).sum(), table(plan, f"by_{period}")
    assert shown["server_hours"].tolist() == (sums["servers"] * 3).tolist()
    assert shown["peak"].tolist() == frame["servers"].resample(rule).max().tolist()
    assert shown[f"all={plan.settings.sla[0]}"].tolist() == pytest.approx(
        (sums["answered"] / sums["volume"]).tolist()
    )


def test_overtime_shows_only_where_it_is_known():
    carried = planner.plan(two_mornings(), Settings("80/20", carry_over=True))
    assert carried.document().figure("overtime_hours").value == round(carried.totals["overtime_hours"], 1) > 0
    assert "Overtime" not in str(result("plan"))


def test_queue_says_how_it_took_its_inputs():
    assert "100 contacts in 15 min, handled in 270 s" in str(
        planner.queue(100, "4.5m", "80/20", interval="15m")
    )


def test_a_column_may_hold_a_share_in_one_row_and_a_wait_in_the_next():
    plan = planner.plan(two_mornings(), ["gold=90/10", "plain=mean/20s"])
    (column,) = (one for one in plan.document().tables[0].columns if one.key == "overall")
    share, wait = column.cells
    assert column.texts() == [f"{share:.1%}", f"{wait:.1f} s"]


def test_an_extract_is_for_screens_and_the_workbook_has_every_row():
    whole = Table("t", "T", [Column("n", "N", [1, 2.5, np.nan], "number")], extract=[2, 1])
    shown = whole.shown(TERMINAL, 60)
    assert shown.columns[0].texts() == ["-", "2.5"] and shown.caption.startswith("2 of 3 rows.")
    assert len(whole.shown(WORKBOOK)) == 3


def test_one_bar_is_no_chart():
    def drawn(lengths):
        return len(bar_chart("k", "", "", ["a", "b"], [Series("", lengths, "bars")], Axis()))

    assert (drawn([0, 5]), drawn([2, 5])) == (0, 1)
