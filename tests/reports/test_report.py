"""What reports say and draw."""

import html
import math
import re
from dataclasses import replace

import pandas as pd
import pytest

import planner
from planner import Settings
from planner.core.messages import Message
from planner.core.timeline import Timeline
from planner.document import PAGE, Chart, words
from planner.studies.compare import compare
from planner.studies.plan.view import peak
from planner.studies.simulate.study import simulate
from planner.studies.whatif import whatif
from planner.writers.plots import figure_of
from queueing import AccuracyError
from reports.results import DATA, FEW_RUNS, MAKERS, SETTINGS, TAGS, demand, result, two_mornings


def written(outcome, folder):
    planner.write(outcome, folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def visible(outcome, folder):
    main = written(outcome, folder).partition("<main>")[2].partition("</main>")[0]
    text = re.sub(r"<script.*?</script>|<[^>]*>", " ", main, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


def charts(outcome):
    return [block for block in outcome.document().blocks(PAGE) if isinstance(block, Chart)]


def chart(outcome, key):
    return next(one for one in charts(outcome) if one.key == key)


def erlang_c_service(servers, load, seconds, aht):
    top = load**servers / math.factorial(servers) * servers / (servers - load)
    waiting = top / (top + sum(load**count / math.factorial(count) for count in range(servers)))
    return 1 - waiting * math.exp(-(servers - load) * seconds / aht)


def test_the_decision_comes_first_and_the_assumptions_last(tmp_path):
    plan, text = result("plan"), visible(result("plan"), tmp_path)
    frame = plan.to_frame()
    order = [
        f"Meeting every target takes {frame['servers'].sum() / 2:,} server-hours",
        "A server is an agent",
        f"Cost {frame['scheduled'].sum() * 11:,}",
        f"Peak servers {frame['servers'].max()}",
        "premium, then standard, then callback",
        "What is at risk",
        "Demand peaks",
        "by day and time of day",
        "premium meets its target throughout",
        "answered at once",
        f"It takes {frame['servers'].max()} servers",
        "Assumptions",
    ]
    places = [text.index(phrase) for phrase in order]
    assert places == sorted(places)


@pytest.mark.parametrize("name", MAKERS)
def test_a_report_repeats_exactly_and_has_no_command_line_in_it(name, tmp_path):
    assert written(result(name), tmp_path) == written(result(name), tmp_path)
    assert not re.search(
        r"--(?!carry-over)[a-z]|(?<!sla-)planner [a-z]|\bnan\b|\bNone\b|\baht\b",
        visible(result(name), tmp_path),
    )


def test_the_chart_library_keeps_its_licence_and_cannot_end_its_own_script(tmp_path):
    page = written(result("evaluate"), tmp_path)
    assert "Licensed under the MIT license" in page
    assert TAGS not in page
    assert page.count("</script") == page.count("<script") == len(charts(result("evaluate"))) + 2


def test_the_peak_charts_are_erlang_c():
    waiting, headcount = (one.series[0] for one in charts(result("queue")))
    assert waiting.values == pytest.approx([erlang_c_service(14, 10, t, 180) for t in waiting.x])
    assert headcount.values == pytest.approx([erlang_c_service(int(n), 10, 20, 180) for n in headcount.x])


def test_the_slowest_class_is_named_even_if_it_is_too_small_to_draw():
    ranks = {f"c{n}": n + 1 for n in range(8)}
    outcome = planner.queue(ranks, 180, Settings("80/20", weights=ranks))
    waiting = charts(outcome)[0]
    assert "c0 waits longest" in waiting.title
    assert "6 of the 8 classes" in waiting.note


def test_a_headcount_beyond_the_engine_loses_one_chart_and_says_so(monkeypatch):
    def refuse(*_):
        raise AccuracyError("too close")

    monkeypatch.setattr(peak, "fewest_servers", refuse)
    (waiting,) = charts(result("queue"))
    assert "could not be worked out" in waiting.note


def test_the_heat_map_puts_each_interval_in_its_cell():
    trace, frame = figure_of(chart(result("plan"), "busy_hours"))["data"][0], result("plan").to_frame()
    starts = frame["interval"].dt
    expected = frame.pivot_table("servers", starts.date, starts.strftime("%H:%M"))
    assert (chart(result("plan"), "busy_hours").x.labels, trace["z"]) == (
        list(expected.columns),
        expected.to_numpy().tolist(),
    )
    assert trace["y"][:2] == ["Mon 1 Mar", "Tue 2 Mar"]


def test_a_step_begins_at_the_tick_of_its_start_and_lasts_its_whole_interval():
    plan = planner.plan(demand(["09:00", "10:00", "11:00"], {"a": [10, 90, 30]}), "80/20")
    figure = figure_of(chart(plan, "servers"))
    axis, line = figure["layout"]["xaxis"], figure["data"][1]
    # With this shape, the value at place n is drawn from n − ½ to n + ½.
    assert line["line"]["shape"] == "hvh"
    drawn = {
        text: line["y"][int(at + 0.5)] for at, text in zip(axis["tickvals"], axis["ticktext"], strict=True)
    }
    assert drawn == dict(zip(["09:00", "10:00", "11:00"], plan.to_frame()["servers"], strict=True))
    assert (axis["tickvals"], axis["range"], len(line["y"])) == ([0.5, 1.5, 2.5], [0.5, 3.5], 5)


def test_misses_are_marked_where_they_are():
    outcome = planner.evaluate(two_mornings(), Settings("80/20"), 7)
    missed = (~outcome.to_frame()["met"]).tolist()
    crosses = chart(outcome, "servers").series[-1]
    assert (crosses.values == 7).tolist() == missed
    assert f"missed in {sum(missed)} of 6 intervals" in outcome.document().headline


def test_a_year_is_drawn_by_day_and_says_so(tmp_path):
    frame = result("year").to_frame()
    days = frame.groupby(frame["interval"].dt.date)
    hours, service = chart(result("year"), "servers"), chart(result("year"), "service_0")
    assert hours.series[1].values.tolist() == (days["servers"].sum() / 2).tolist()
    assert service.series[-1].values == pytest.approx(days["all_service_level"].min().tolist(), abs=1e-5)
    assert "the charts show days" in visible(result("year"), tmp_path)
    assert len(written(result("year"), tmp_path)) - len(written(result("queue"), tmp_path)) < 200_000


def test_of_many_pools_the_one_that_fails_is_shown(tmp_path):
    pools = [demand(["09:00", "10:00"], {"a": 20}, pool=f"site {n}") for n in range(30)]
    own = {"site 27": Settings("80/20", max_servers=1)}
    outcome = planner.plan(pd.concat(pools), Settings("80/20", pools=own))
    text = visible(outcome, tmp_path)
    assert "show 3 of the 30 pools" in text
    assert text.count("At the peak: ") == 3
    assert "At the peak: site 27" in text
    assert "20 of the 30 pools" in text


def test_many_classes_are_summed_into_one_band():
    outcome = planner.plan(
        demand(["09:00", "10:00"], {f"c{n}": n + 1 for n in range(9)}), Settings("80/20", discipline="fcfs")
    )
    bands = chart(outcome, "demand").series
    assert (bands[-1].name, bands[-1].values.tolist()) == ("3 other classes", [6, 6])
    assert sum(band.values[0] for band in bands) == 45


def test_the_hour_that_clocks_repeat_has_points_of_its_own():
    starts = [
        "2027-10-31T00:00+01:00",
        "2027-10-31T01:00+01:00",
        "2027-10-31T01:00+00:00",
        "2027-10-31T02:00+00:00",
    ]
    figure = chart(planner.plan(demand(starts, {"a": [1, 2, 3, 4]}), SETTINGS), "demand")
    assert len(set(figure.x.labels)) == 4
    assert figure.series[0].values.tolist() == [1, 2, 3, 4]


def test_scenarios_and_arrangements_are_drawn_from_their_own_figures():
    scenarios = result("whatif").scenarios_frame().set_index("scenario")
    top_up = chart(result("whatif"), "top_up")
    assert list(top_up.series[0].values) == scenarios.loc[top_up.y.labels, "top_up_hours"].tolist()
    hours = chart(result("compare"), "hours").series[0].values
    assert list(hours) == result("compare").to_frame()["server_hours"].tolist()


def test_any_other_result_shows_its_summary(tmp_path):
    text = visible(result("other"), tmp_path)
    assert all(
        part in text
        for part in ("It is done.", f"Fact {TAGS}", "A risk.", "A warning.", "Taken so", "A note.")
    )


QUIET = demand(["09:00", "10:00", "11:00"], {"a": [0, 30, 0], "b": 0})
NOTHING = demand(["09:00", "10:00"], {"a": 0, "b": 0})
AWKWARD = {
    "idle class": lambda: planner.plan(QUIET, SETTINGS),
    "no volume": lambda: planner.plan(NOTHING, SETTINGS),
    "no servers": lambda: planner.evaluate(QUIET, Settings(["80/20", "mean/20s"]), 0),
    "no targets": lambda: planner.evaluate(two_mornings(), Settings(discipline="lcfs"), 6),
    "check": lambda: planner.check(NOTHING),
    "periods with no volume": lambda: planner.plan(QUIET, ["80/20@day", "mean/20s@all"]),
    "queue over a period": lambda: planner.queue(100, 180, "80/20@day", servers=13),
    "chats": lambda: planner.plan(two_mornings(), Settings("80/20", concurrency=3)),
    "fractional": lambda: planner.plan(two_mornings(), Settings("80/20", fractional=True)),
    "confidence": lambda: planner.plan(two_mornings(), Settings("80/0", volume_cv=0.1, confidence=0.9)),
    "per interval": lambda: planner.plan(two_mornings(), Settings(["gold=95/5", "80/60"], per_interval=True)),
    "weekdays": lambda: planner.plan(demand(["Mon 09:00", "Mon 10:00", "Tue 09:00"], {"a": 9}), SETTINGS),
    "overloaded queue": lambda: planner.queue(100, 180, Settings("80/20"), servers=5),
    "compare with no volume": lambda: compare(NOTHING, SETTINGS),
    "compare at a cap": lambda: compare(two_mornings(), Settings("80/20", max_servers=3)),
    "no scenarios": lambda: whatif(DATA / "day.csv", SETTINGS),
    "whatif with no volume": lambda: whatif(NOTHING, SETTINGS, "up: volume+9%", sweeps="aht=100s..200s:50s"),
    "new targets": lambda: whatif(
        two_mornings(),
        Settings("mean/20s"),
        ["s: gold.sla=90/5", "none: servers=0"],
        sweeps="servers=-9..+1:5",
    ),
    "simulate with no targets": lambda: simulate(QUIET, Settings(), 2, FEW_RUNS),
    "simulate with no servers": lambda: simulate(QUIET, Settings(["80/20", "mean/20s"]), 0, FEW_RUNS),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_results_are_written_cleanly(name, tmp_path):
    outcome = AWKWARD[name]()
    planner.write(outcome, tmp_path / "book.xlsx")
    text = visible(outcome, tmp_path)
    assert "Assumptions" in text
    assert not re.search(r"\b(nan|inf|None)\b|--(?!carry-over)[a-z]", text)


def test_a_warning_keeps_its_whole_fact_and_loses_its_advice_on_what_to_type(tmp_path):
    pools = [
        demand(["09:00", "10:00"], {"a": 9}, pool="North"),
        demand(["09:00", "10:00"], {"a": 9, "b": 9}, pool="St. Louis"),
    ]
    plan = planner.plan(
        pd.concat(pools), Settings("80/20", weights="a=1"), execution=planner.Execution(skip_bad_pools=True)
    )
    text = visible(plan, tmp_path)
    assert text.count("Pool 'St. Louis' was left out: weights gives none for b in pool 'St. Louis'.") == 1
    assert "--max-occupancy" in str(result("plan")) and "Cap it" not in visible(result("plan"), tmp_path)


def test_row_numbers_stay_out_of_the_risk_box(tmp_path):
    plan = replace(result("plan"), warnings=(Message("Row 7 has a blank volume."),))
    risks, _, rest = visible(plan, tmp_path).partition("Demand and staffing")
    assert "see the warnings" in risks and "Row 7" not in risks and "Row 7" in rest


@pytest.mark.parametrize(
    ("start", "days", "expected"),
    [
        ("2027-03-01", 1, "1 March 2027"),
        ("2027-03-01", 7, "1 to 7 March 2027"),
        ("2027-03-01", 32, "1 March to 1 April 2027"),
        ("2027-12-31", 2, "31 December 2027 to 1 January 2028"),
        (None, 1, ""),
    ],
)
def test_the_period(start, days, expected):
    assert words.dates_covered([Timeline.regular(days, 86400, start)]) == expected


def test_a_page_names_carry_over_where_steady_figures_mislead_and_agrees_with_itself_under_it(tmp_path):
    steady, carried = (
        planner.plan(DATA / "peak.csv", Settings("80/60", carry_over=on)) for on in (False, True)
    )
    assert "--carry-over" in visible(steady, tmp_path)
    assert "grows without limit" not in visible(carried, tmp_path)
