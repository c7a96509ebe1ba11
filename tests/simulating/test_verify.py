from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import planner
from planner import Execution, InputError, Settings, SimulationOptions, simulate, verify
from planner.evaluators.simulated.run import Run
from planner.studies.verify import causes
from simulating.forecasts import PEAK, forecast, staffing

SETTINGS = Settings("80/60")
# This rule makes a fall in headcount harsh, which gives much to repair.
SOME = SimulationOptions(replications=60, who_leaves="first-free")
DROP = forecast(aht=1200, all=[60, 60, 60, 15])


def servers(plan):
    return plan.to_frame()["servers"].to_numpy()


@pytest.fixture(scope="module")
def peak():
    plan = planner.plan(PEAK, SETTINGS)
    return plan, verify(plan, replace(SOME, replications=120))


def test_the_plain_plan_misses_after_a_sharp_peak_of_long_contacts(peak):
    plan, _ = peak
    result = simulate(PEAK, SETTINGS, plan, SOME)
    first = result.misses().iloc[0]
    assert plan.met and not result.met
    assert first["interval"] == pd.Timestamp("2027-03-01 11:00")
    assert first["promised"] >= 0.8 and first["high"] < 0.2


def test_verifying_repairs_it(peak):
    plan, verified = peak
    assert verified.met and verified.confirmation.met
    check = simulate(PEAK, SETTINGS, verified, replace(SOME, seed=99, replications=400))
    assert check.by_target()["simulated"].min() > 0.76
    added = servers(verified) - servers(plan)
    assert not added[:6].any() and added[6] > 20 and not added[-2:].any()


def test_it_adds_no_more_than_is_needed(peak):
    fewer = peak[1].to_frame()[["interval", "servers"]]
    fewer.loc[[6, 7], "servers"] -= 3
    result = simulate(PEAK, SETTINGS, fewer, replace(SOME, seed=99, replications=400))
    assert result.to_frame()["met"][[6, 7]].tolist() == [False, False]


def test_it_reports_what_it_added_and_why(peak):
    plan, verified = peak
    additions, frame = verified.additions(), verified.to_frame()
    assert np.array_equal(frame["added"], servers(verified) - servers(plan))
    assert set(additions["cause"]) == {"carry-over"} and (additions["before"] < additions["after"]).all()
    assert (frame["binding"] == "simulation").sum() == len(additions)
    assert verified.totals["added_server_hours"] == additions["added"].sum() / 2
    assert "Servers added" in [table.title for table in verified.document().tables]


def test_it_is_still_a_plan(peak, tmp_path):
    plan, verified = peak
    columns = list(plan.to_frame())
    assert list(verified.to_frame())[: len(columns)] == columns
    assert verified.to_dict().keys() - plan.to_dict().keys() == {"verification"}
    for name in ("plan.csv", "plan.json"):
        planner.write(verified, tmp_path / name)
        again = planner.evaluate(PEAK, SETTINGS, tmp_path / name).to_frame()
        figures = ["servers", "occupancy", "all_service_level"]
        pd.testing.assert_frame_equal(again[figures], verified.to_frame()[figures])


def test_it_does_not_chase_noise_on_flat_demand():
    """The target is exactly what the servers give, so half of all estimates fall short of it."""
    demand = forecast(all=[60] * 12)
    level = planner.evaluate(demand, Settings("80/20"), 13).to_frame()["all_service_level"][0]
    plan = planner.plan(demand, Settings(f"{100 * level - 0.001:.6f}/20"))
    results = [verify(plan, SimulationOptions(seed=seed, replications=40)) for seed in range(6)]
    assert set(servers(plan)) == {13}
    assert sum(result.totals["added_server_intervals"] for result in results) <= 1
    assert all(result.met for result in results)


def test_the_confirmation_has_random_numbers_that_chose_nothing(monkeypatch):
    streams, count = [], Run.count

    def recording(run, stream, replications):
        streams.append(stream)
        return count(run, stream, replications)

    monkeypatch.setattr(Run, "count", recording)
    verified = verify(planner.plan(DROP, SETTINGS), SOME)
    first_use = streams.index(streams[-1])
    assert verified.totals["added_server_intervals"] and streams[first_use:] == [streams[-1]] * 12


def test_a_limit_that_prevents_a_repair_is_kept_and_reported():
    demand = forecast(aht=1200, all=[20, 90, 90, 30])
    plan = planner.plan(demand, replace(SETTINGS, max_servers=45))
    verified = verify(plan, SOME)
    assert servers(verified).max() == 45 and not verified.met and not verified.confirmation.met
    assert servers(verified)[0] == servers(plan)[0], "servers that repair nothing are not kept"
    assert not verified.to_frame()["met"].iloc[3]
    assert any("--max-servers allows no more" in risk for risk in verified.document().risks)


def test_at_the_limit_servers_go_to_the_interval_before():
    """A loose target lets a queue build at 10:00, which the interval after has no room to clear."""
    demand = forecast(aht=300, loose=[58] * 5 + [0], tight=[0] * 5 + [60])
    plan = planner.plan(demand, Settings(["loose=50/20m", "tight=76/30"], discipline="fcfs", max_servers=13))
    verified = verify(plan, SimulationOptions(replications=150))
    additions = verified.additions()
    assert plan.met and servers(plan)[-1] == 13 and verified.met
    assert set(additions["for_interval"]) == {pd.Timestamp("2027-03-01 10:30")}
    assert additions["interval"].max() == pd.Timestamp("2027-03-01 10:00")


@pytest.mark.parametrize("steady", [False, True])
def test_handle_times_that_vary_more_than_assumed_are_named_as_the_cause(steady):
    plan = planner.plan(forecast(aht=30, all=[260, 260]), Settings("mean/8s"))
    verified = verify(plan, SimulationOptions(replications=100 if not steady else 5, steady=steady, aht_cv=3))
    assert verified.met and set(verified.additions()["cause"]) == {"variability"}


def test_an_approximation_that_promises_too_much_is_named_as_the_cause(monkeypatch):
    """The formulas are made to promise the target, so that this does not hang on how good they are."""
    demand = forecast(aht={"slow": 600, "quick": 60}, slow=[15] * 6, quick=[150] * 6)
    short = planner.evaluate(demand, Settings("80/20", discipline="fcfs"), 12)
    monkeypatch.setattr(causes, "margins_over", lambda service, _: np.zeros(service.achieved.shape))
    verified = verify(short, SOME)
    assert verified.confirmation.met and set(verified.additions()["cause"]) == {"approximation"}


def test_a_headcount_with_no_steady_state_is_repaired_too():
    short = planner.evaluate(forecast(all=[60, 0]), Settings("80/20"), 9)
    verified = verify(short, SimulationOptions(steady=True, replications=5))
    assert servers(verified).tolist() == [14, 9] and verified.additions()["cause"].item() == "understaffed"


def test_pools_are_repaired_apart_and_the_same_on_any_number_of_workers():
    demand = pd.concat([DROP.assign(pool="drop"), forecast(pool="flat", all=[20, 20])])
    plan, options = planner.plan(demand, SETTINGS), replace(SOME, replications=20)
    alone = verify(plan, options)
    assert set(alone.additions()["pool"]) == {"drop"}
    assert verify(plan, options, execution=Execution(workers=2)).to_dict() == alone.to_dict()


def test_a_fractional_plan_is_refused():
    with pytest.raises(InputError, match="--fractional"):
        verify(planner.plan(DROP, replace(SETTINGS, fractional=True)))


def test_exact_figures_repair_a_shortfall_too_small_for_the_simulation_to_see():
    demand, carried = (
        forecast(loose=[58] * 3 + [0], tight=[0] * 3 + [60]),
        {"discipline": "fcfs", "carry_over": True},
    )
    roster = staffing(demand, [11, 11, 11, 14])
    level = planner.evaluate(demand, Settings("50/30", **carried), roster).pools[0].achieved[3, 1]
    targets = ["loose=50/20m", f"tight={100 * level + 0.1:.3f}/30"]
    plan = planner.evaluate(demand, Settings(targets, discipline="fcfs"), roster)
    verified = verify(plan, SimulationOptions(replications=20))
    assert plan.met and servers(verified).tolist() == [11, 11, 11, 15]
    assert verified.additions()[["cause", "before"]].values.tolist() == [["carry-over", pytest.approx(level)]]


def test_a_plan_with_carry_over_keeps_its_carried_figures():
    settings = replace(SETTINGS, carry_over=True)
    verified = verify(planner.plan(DROP, settings), SOME)
    again = planner.evaluate(DROP, settings, verified)
    assert verified.met and verified.totals["added_server_hours"] > 0
    assert verified.pools[0].achieved == pytest.approx(again.pools[0].achieved)


def test_a_verified_plan_has_no_approximation_message_and_does_not_advise_simulating():
    demand = forecast(aht={"slow": 3000, "quick": 20}, slow=[3] * 4, quick=[300] * 4)
    plan = planner.plan(demand, Settings("80/20@day", discipline="fcfs"))
    before, after = plan.document(), verify(plan, SimulationOptions(replications=40)).document()
    said = [*after.risks, *after.caveats, *after.warnings]
    assert before.caveats and before.warnings and not set(said) & {*before.caveats, *before.warnings}
    assert not any(mention.name == "simulate" for message in said for mention in message.mentions)
    assert after.verdict.label == "Confirmed by simulation"
