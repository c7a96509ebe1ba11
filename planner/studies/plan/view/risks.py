"""What may hurt in a plan, the worst first."""

from collections.abc import Iterator, Mapping

import numpy as np

from planner.core.messages import Message, command, option
from planner.core.overview import Overview
from planner.core.service import Service
from planner.core.units import count_of, format_percent, format_share
from planner.document.words import hours_words, subject, where
from planner.evaluators.carried import carry_over_advice
from planner.studies.inputs import left_out_warnings

# The trade's usual ceiling: above it, agents have little rest between contacts.
STRAINING = 0.85
# A period that beats its target by less than this can well miss by chance.
_CLOSE = 0.01
_MOST_TARGETS = 4


def plan_risks(overview: Overview, failed: Mapping[str, Message]) -> Iterator[Message]:
    yield from left_out_warnings(failed)
    yield from overload_risk(overview)
    if overview.intervals > 1:
        yield from missed_targets(overview)
        yield from average_risk(overview)
    yield from working_risks(overview)


def overload_risk(overview: Overview) -> Iterator[Message]:
    if overview.overloaded:
        later = "some waits grow without limit" if overview.overtime_hours is None else "the queue grows"
        yield Message(
            f"Overloaded in {count_of(overview.overloaded, 'interval')}: work arrives at least as fast as "
            f"the servers can do it, so {later}."
        )


def working_risks(overview: Overview) -> Iterator[Message]:
    """What the targets do not show: limits, queues that carry over, strain and the longest waits."""
    if capped := sum(int((pool.binding == "max-servers").sum()) for pool in overview.pools):
        yield Message(f"The limit on servers is below the need in {count_of(capped, 'interval')}.")
    if advice := carry_over_advice(overview.pools):
        yield advice
    yield from _strain(overview)
    if any(not pool.problem.rule.in_order and not _holds_far_tails(pool) for pool in overview.pools):
        yield Message(
            "A class's own customers are not served in order of arrival under this rule. That helps an 80% "
            "target and lengthens the longest waits.",
            f"Add a target such as {option('sla', '99/5m')} to hold those.",
        )


def missed_targets(overview: Overview) -> Iterator[Message]:
    """Each broken promise, how often, and where it is worst. The furthest from its target comes first."""
    broken = overview.broken()
    for total in broken[:_MOST_TARGETS]:
        assert total.target is not None and total.worst_at is not None
        target, place = total.target, where(total.worst_at.pool.demand, total.worst_at.row)
        opening = f"{subject(total.name)} misses its target ({target.describe()})"
        if total.missed_periods:
            worst = total.periods[target.worst(np.array([own.achieved for own in total.periods]))]
            often = (
                f" {total.missed_periods:,} of {len(total.periods):,} times" if len(total.periods) > 1 else ""
            )
            yield Message(f"{opening}{often}, with {target.format(worst.achieved)} over {worst.name}.")
        if total.missed:
            opening = f"{subject(total.name)} falls below its floor" if target.period else opening
            intervals = count_of(total.missed, "interval")
            yield Message(f"{opening} in {intervals}. It is worst {place} ({target.format(total.worst)}).")
    if (more := len(broken) - _MOST_TARGETS) > 0:
        yield Message(f"Also missed: {count_of(more, 'more target')}, in the table of service by class.")


def _strain(overview: Overview) -> Iterator[Message]:
    """The hours worked above the occupancy that people can keep up."""
    hours = sum(
        pool.problem.hours(pool.servers[pool.occupancy > STRAINING + 1e-9]) for pool in overview.pools
    )
    if hours:
        highest = format_percent(max(np.nanmax(pool.occupancy, initial=0) for pool in overview.pools))
        share = f"{format_percent(hours / overview.hours)} of the total"
        busy = f"over {format_share(STRAINING)} busy for {hours_words(hours)} ({share}), reaching {highest}"
        yield Message(
            f"Agents are {busy if overview.intervals > 1 else f'{highest} busy'}. That is hard to keep up.",
            f"Cap it with {option('max_occupancy', format_share(STRAINING))}.",
        )


def _holds_far_tails(pool: Service) -> bool:
    held = {index for index, target in pool.problem.targets if (target.percentile or 0) >= 0.99}
    return len(held) == len(pool.demand.classes)


def average_risk(overview: Overview) -> Iterator[Message]:
    margins = (own.target.margin(own.achieved) for pool in overview.pools for own in pool.period_verdicts)
    if any(-1e-6 < margin < _CLOSE for margin in margins):
        yield Message(
            "An average is not a guarantee. A period that is planned right up to its target misses it about "
            "every other time, by chance alone.",
            f"{command('simulate')} gives each period's chance, and a higher {option('sla')} raises it.",
        )
