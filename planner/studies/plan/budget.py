"""Spending a budget: from the plans that meet the targets to the best that it allows."""

from dataclasses import replace

from planner.core.budget import Budget, Spending
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, option
from planner.core.overview import Overview
from planner.document.certainty import untested_warnings
from planner.optimize.budget import BudgetSearch
from planner.parallel.execution import Execution, report
from planner.studies.plan.result import Plan
from queueing import AccuracyError

_SPENDING = "Spending the budget"


def within_budget(plan: Plan, budget: Budget, execution: Execution) -> Plan:
    """`plan` is the one without a budget."""
    plans, needed = plan.pools, plan.overview
    spending = Spending(budget, needed.scheduled_hours, needed.fte, needed.holds)
    in_fte, weeks = budget.unit == "fte", needed.weeks.total
    report(execution, _SPENDING, 0.0)
    try:
        search = BudgetSearch(
            plans, [1 / (p.settings.hours_per_week * weeks) if in_fte else 1 for p in plans]
        )
        if search.least_cost > budget.amount * (1 + 1e-12):
            raise _too_small(spending, search.least_cost, needed)
        pools = search.spend(budget.amount, lambda share: report(execution, _SPENDING, share))
    except AccuracyError as error:
        raise refusal(error) from error
    warnings = [warning for warning in plan.warnings if warning not in untested_warnings(plans)]
    warnings += untested_warnings(pools)
    if plan.failed:
        warnings.append(Message("The whole budget went to the pools that could be planned."))
    return replace(plan, pools=tuple(pools), warnings=tuple(warnings), spending=spending)


def _too_small(spending: Spending, least_cost: float, needed: Overview) -> InputError:
    budget = spending.budget
    least = Budget.covering(least_cost, budget.unit)
    limited = any(pool.settings.min_servers or pool.settings.max_occupancy for pool in needed.pools)
    patient = any(pool.settings.patience is None for pool in needed.pools)
    work = "keep up with the work itself" if patient else "staff every interval that has work"
    targets = f", and meeting the targets takes {spending.needed(budget.unit)}" if needed.holds else ""
    return InputError(
        f"A budget of {budget.describe()} cannot {work}{' within the limits set' if limited else ''}. "
        f"The least that can is {least.describe()}{targets}.",
        f"Give {option('budget', least)} or more.",
    )
