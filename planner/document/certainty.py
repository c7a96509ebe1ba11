"""How sure the formulas' figures are: one message for each approximation, with its size."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.core.messages import Message, command
from planner.core.service import Service
from planner.core.units import count_of
from queueing.accuracy import usual_error

_CHECK = f"Check the plan with {command('simulate')}."


def vouches(pools: Sequence[Service]) -> bool:
    """Whether every figure is exact, or within the range where its approximation's error was measured."""
    return not any(pool.untested.any() for pool in pools)


def untested_warnings(pools: Sequence[Service]) -> tuple[Message, ...]:
    """The message of `how_sure` that is also a warning, so that it reaches those who ask only for a CSV."""
    if vouches(pools):
        return ()
    intervals = count_of(sum(int(pool.untested.sum()) for pool in pools), "interval")
    fact = (
        f"In {intervals} the approximation for unequal {_unequal(pools)} is used outside the range "
        "where its error was measured. Service there may be far worse than shown."
    )
    if any(pool.untested.any() and pool.settings.carry_over for pool in pools):
        fact = (
            f"In {intervals} the approximation that carries queues over may be more than 2.5 points out: it "
            "does not suit long waits, backlogs or very unequal handle times."
        )
    return (Message(fact, _CHECK),)


def how_sure(pools: Sequence[Service], confirmed: bool = False) -> list[Message]:
    """Nothing where the figures are exact, or once a simulation has `confirmed` the plan."""
    if confirmed:
        return []
    messages = list(untested_warnings(pools))
    if not messages and any(pool.settings.carry_over and not pool.exact.all() for pool in pools):
        fact = (
            "Approximate: queues carry over exactly only under fcfs or strict, with one handle time and one "
            "patience. Service levels are usually within 2 points."
        )
        messages.append(Message(fact, _CHECK))
    if not messages and (unequal := sum(int((~pool.problem.traffic.exact).sum()) for pool in pools)):
        points = round(100 * max(usual_error(pool.problem.traffic).max(initial=0) for pool in pools))
        fact = (
            f"Approximate in {count_of(unequal, 'interval')}, where classes differ in {_unequal(pools)}: "
            f"service levels are usually within {count_of(points, 'point')}."
        )
        messages.append(Message(fact, _CHECK))
    if steps := sum(_steps_in_handle_time(pool) for pool in pools if pool.settings.carry_over):
        fact = (
            f"The handle time changes by over 10% into {count_of(steps, 'interval')}. Service levels there "
            "may be up to 3 points out, as the model gives all contacts in hand one pace."
        )
        messages.append(Message(fact, _CHECK))
    if any(pool.settings.carry_over and np.isnan(pool.mean_wait).any() for pool in pools):
        messages.append(Message("Mean waits and percentiles are left out, as the backlog lasts for days."))
    if any((pool.servers % 1).any() for pool in pools):
        fact = "Approximate: fractional servers are interpolated between the whole numbers on each side."
        messages.append(Message(fact, "Use them for budgets, not rosters."))
    return messages


def doubt(pools: Sequence[Service]) -> tuple[int, int]:
    """Orders alternative plans from the surest to the least sure."""
    return sum(int(pool.untested.sum()) for pool in pools), sum(int((~pool.exact).sum()) for pool in pools)


def how_sure_of_cases(cases: Mapping[str, Sequence[Service]]) -> list[Message]:
    """For alternatives, by name: the first one's messages, or those of the least sure if it has others."""
    first, name = next(iter(cases.values())), max(cases, key=lambda name: doubt(cases[name]))
    usual = how_sure(first)
    return [own if own in usual else own.after(f"Under {name}: ") for own in how_sure(cases[name])]


def _steps_in_handle_time(pool: Service) -> int:
    traffic, timeline = pool.problem.traffic, pool.demand.timeline
    times = np.where(traffic.load > 0, traffic.mean_handle_time, np.nan)
    follows = np.diff(timeline.elapsed) < timeline.length + 1
    return int((follows & (np.abs(times[1:] / times[:-1] - 1) > 0.1)).sum())


def _unequal(pools: Sequence[Service]) -> str:
    systems = [pool.problem.traffic for pool in pools]
    shared = {
        "handle times": all(system.shares_handle_time.all() for system in systems),
        "patience": all(system.shares_patience.all() for system in systems),
    }
    return " and ".join(name for name, equal in shared.items() if not equal)
