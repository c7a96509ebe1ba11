"""A job's steps: what can be checked before any work, then the work."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError
from planner.core.names import name_key
from planner.core.problem import check_pool
from planner.document import Result
from planner.evaluators.simulated.options import check_classes
from planner.jobs.forecasts import read_forecasts, renamed
from planner.jobs.job import Job, ShiftsStep, WhatIfStep
from planner.jobs.run_record import Record, log
from planner.jobs.sources import unchanged
from planner.jobs.wording import in_job_terms, speaking_of
from planner.read.shifts import read_shifts
from planner.studies.inputs import check_names, check_pools
from planner.studies.plan.result import Plan
from planner.studies.plan.study import plan
from planner.studies.shifts import Schedule
from planner.studies.shifts.study import cover, for_shifts, meet_targets
from planner.studies.verify.study import verify
from planner.studies.whatif import Scenario, WhatIf
from planner.studies.whatif.requests import Request, gather
from planner.studies.whatif.scenario_file import read_scenarios
from planner.studies.whatif.study import answer

Made = TypeVar("Made", bound=Result)


@dataclass(frozen=True, eq=False)
class Prepared:
    demand: Demand
    scenarios: list[Request]


@dataclass(frozen=True, eq=False)
class Results:
    plan: Plan
    whatif: WhatIf | None
    schedule: Schedule | None


def prepare(job: Job, record: Record) -> Prepared:
    """Read every input, so that a slip in the last step does not wait for the first to finish."""
    with speaking_of("demand"):
        demand = read_forecasts(job, record)
    with speaking_of("settings"):
        check_names(demand, job.settings, takes_budget=True)
    demand = _without_bad_pools(job, demand, record)
    record.tell("demand", demand.notes, demand.warnings)
    record.leave_out(demand.rejected)
    if job.verify is not None:
        with speaking_of("verify"):
            check_classes(job.verify, (*demand.classes, *demand.rejected_classes))
    if job.shifts is not None:
        with speaking_of("shifts"):
            read_shifts(job.locate(job.shifts.file), job.shifts.read)
            if job.shifts.for_targets:
                for_shifts(job.settings, job.shifts.rules)
    if job.whatif is None:
        return Prepared(demand, [])
    with speaking_of("whatif"):
        return _with_scenarios(job, job.whatif, demand, record)


def _without_bad_pools(job: Job, demand: Demand, record: Record) -> Demand:
    """Its messages are put in the job's terms here, as the outputs repeat them."""
    tables = {name_key(name): f"pools.{name}" for name in job.settings.pools}

    def checked(pool: PoolDemand) -> PoolDemand:
        with speaking_of(tables.get(name_key(pool.name or ""), "settings")):
            check_pool(pool, job.settings.for_pool(pool.name))
        return pool

    good, failed = check_pools(demand, checked, job.execution.skip_bad_pools)
    rejected = {name: in_job_terms(why, "demand") for name, why in failed.items()}
    record.failed_pools = dict(rejected)
    if not good:
        name, why = next(iter(rejected.items()))
        raise InputError(why.after(f"No pool can be planned. Pool {name!r}: "))
    return replace(
        demand,
        pools=tuple(good),
        notes=tuple(in_job_terms(note, "demand") for note in demand.notes),
        warnings=tuple(in_job_terms(warning, "demand") for warning in demand.warnings),
        rejected=rejected,
        rejected_classes=(*demand.rejected_classes, *demand.classes),
    )


def _with_scenarios(job: Job, step: WhatIfStep, demand: Demand, record: Record) -> Prepared:
    scenarios: list[str | Scenario] = []
    sweeps: list[str] = []
    for path in map(job.locate, step.files):
        with unchanged(job, "whatif", path) as file:
            record.inputs.append(file)
            own, own_sweeps = read_scenarios(path)
        scenarios += own
        sweeps += own_sweeps
    return Prepared(demand, gather(demand, [*scenarios, *step.scenarios], [*sweeps, *step.sweeps]))


def perform(job: Job, prepared: Prepared, record: Record) -> Results:
    """Shifts cover the verified plan. Scenarios start from the formulas' plan, as they use the formulas."""
    demand, execution = prepared.demand, replace(job.execution, progress=record.progress)
    planned = _step("plan", record, lambda: plan(demand, job.settings, execution=execution))
    record.leave_out(planned.failed)
    final, answers, schedule = planned, None, None
    if job.verify is not None:
        final = _step("verify", record, lambda: verify(planned, job.verify, execution=execution))
    record.totals = final.totals
    if job.whatif is not None:
        answers = _step("whatif", record, lambda: answer(planned, prepared.scenarios, execution))
    if (step := job.shifts) is not None:
        schedule = _step("shifts", record, lambda: _schedule(job, step, final, record))
    return Results(final, answers, schedule)


def _step(name: str, record: Record, work: Callable[[], Made]) -> Made:
    log.info(f"{name}: started")
    with record.step(name) as entry:
        result = work()
        entry.update(met=bool(result.met), headline=result.document().headline)
    record.tell(name, result.notes, result.warnings)
    log.info(f"{name}: {entry['headline']}")
    return result


def _schedule(job: Job, step: ShiftsStep, staffing: Plan, record: Record) -> Schedule:
    path = job.locate(step.file)
    with unchanged(job, "shifts", path) as file:
        record.inputs.append(file)
        table = read_shifts(path, step.read)
    if step.for_targets:
        schedule = meet_targets(staffing, table, step.rules)
    else:
        schedule = cover(staffing.to_staffing(), table, step.rules)
    return replace(
        schedule, notes=renamed(schedule.notes, job, path), warnings=renamed(schedule.warnings, job, path)
    )
