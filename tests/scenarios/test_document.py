"""What a what-if says to people."""

import pytest

import planner
from planner import Settings
from planner.document import PAGE, Chart
from tables import DATA, SLAS, demand_table

DAY = planner.read_demand(DATA / "day.csv")


def blocks(result):
    return {block.key: block for block in result.document().blocks(PAGE)}


def test_the_class_that_suffers_most_leads_and_the_badge_agrees():
    result = planner.whatif(DAY, SLAS, "volume+15%")
    document, figures = result.document(), result.classes_frame().query("scenario != 'baseline'")
    worst = figures.loc[(figures["achieved"] - figures["goal"]).idxmin()]
    assert worst["class"] == "callback"
    assert f"“volume+15%”, service level for callback is {worst['achieved']:.1%}" in document.headline
    assert document.risks[0].startswith("“volume+15%”: callback misses")
    assert document.verdict.state == "missed"
    assert not {"changes", "top_up"} & set(blocks(result))
    assert sorted(guide.at for guide in blocks(result)["service"].guides) == [0.8, 0.8, 0.9]


def test_a_named_scenario_is_the_question_and_a_sweep_is_background(tmp_path):
    result = planner.whatif(DAY, SLAS, "one off: servers-1", sweeps="volume=0..+30%:15%")
    hours = result.scenarios_frame().set_index("scenario")["top_up_hours"]
    assert hours["one off"] == 14 < hours.max()
    planner.write(result, tmp_path / "page.html")
    for text in (repr(result), (tmp_path / "page.html").read_text(encoding="utf-8")):
        assert "Restoring the targets takes 14 more scheduled hours" in text
    assert result.document().risks[1].startswith("“volume+30%”")
    assert list(blocks(result)["changes"].frame["changes"]) == ["servers on duty down 1"]
    assert blocks(result)["sweep_service"].x.title == "Change in volume"


def test_a_scenario_that_does_no_harm_is_said_to_hold():
    document = planner.whatif(DAY, SLAS, ["volume-5%", "servers+1"]).document()
    assert document.headline == "Every target holds under each of the 2 scenarios."
    assert (document.verdict.state, document.risks) == ("met", [])


@pytest.mark.parametrize(
    ("volume", "settings", "scenarios"),
    [
        ([[0, 0]] * 2, "80/20", "volume+9%"),
        ([[20, 50]] * 2, Settings(["mean/20s", "80/20"]), ["servers=0", "c0.sla=none", "sla=99/1"]),
        ([[20, 50], [9, 0]], Settings("50/5m", max_occupancy="70%"), "servers-1"),
        ([[5] * 6] * 2, Settings("80/20", max_servers=3), "volume-100%"),
    ],
)
def test_awkward_cases_make_a_page_and_a_workbook(volume, settings, scenarios, tmp_path):
    result = planner.whatif(demand_table(volume), settings, scenarios, sweeps="aht=200s..300s:100s")
    planner.write(result, tmp_path / "page.html")
    planner.write(result, tmp_path / "book.xlsx")
    titles = [block.title for block in blocks(result).values() if isinstance(block, Chart)]
    assert "nan" not in " ".join([repr(result), *titles])


def test_a_sweep_leads_when_the_named_scenarios_hold():
    document = planner.whatif(DAY, SLAS, "servers+1", sweeps="servers=-1..0").document()
    assert document.headline.startswith("If nobody reacts to “servers-1”")
    assert document.verdict.label == "Targets missed in 1 of 3 scenarios"
