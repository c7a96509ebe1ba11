"""`backtest`: the model, given what really came in and who really worked, beside the service achieved."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from planner.core.contacts import Contacts
from planner.core.demand import Demand, PoolDemand
from planner.core.errors import InputError, refusal
from planner.core.messages import Message, option
from planner.core.problem import check_pool
from planner.core.settings import Settings, Targets, as_settings
from planner.core.staffing import Staffing
from planner.core.units import count_of
from planner.evaluators.observed import Actuals, observed_service
from planner.parallel.execution import Execution
from planner.read import ReadOptions, Source, read_demand
from planner.read.achieved import ACHIEVED_FIELDS, read_achieved
from planner.read.demand import read_with_layout
from planner.read.findings import Log
from planner.read.logs.log_layout import LogLayout
from planner.read.options import advising_on, beside, columns_of
from planner.studies.backtest.counts import given_counts
from planner.studies.backtest.errors import PoolBacktest
from planner.studies.backtest.forecast import mixtures
from planner.studies.backtest.patience import measured_patience
from planner.studies.backtest.result import Backtest
from planner.studies.inputs import DemandSource, Headcount, check_names, read_headcount, with_messages_of
from planner.studies.plan.study import PoolWork, plan, work_out_all
from queueing import AccuracyError


def backtest(
    actuals: Source,
    settings: Settings | Targets,
    servers: Headcount,
    *,
    forecast: DemandSource | None = None,
    measure_patience: bool | None = None,
    read: ReadOptions | None = None,
    execution: Execution | None = None,
) -> Backtest:
    """The model's service beside the achieved, by interval, day and class.

    Args:
        actuals: A log with one row a contact, or an interval table with the service achieved.
        settings: The targets, and the routing that was in force; or targets alone, such as `"80/20"`.
        servers: Who was on duty, whole or not: one number, or a table or file of `interval` and `servers`.
        forecast: What had been expected, to explain a miss by its causes.
        measure_patience: Whether to use the patience that the actuals show. Left out, it is used unless
            `settings` give one.
        read: How to read the files. Its `columns` are the actuals', unless they open with a table's name.
        execution: Where the work runs.
    """
    settings, read, execution = as_settings(settings), read or ReadOptions(), execution or Execution()
    demand, shown = _read_actuals(actuals, beside("forecast", read))
    check_names(demand, settings)
    headcount = read_headcount(servers, replace(read, interval=None))
    demand = with_messages_of(headcount, demand)
    notes, warnings = list(demand.notes), list(demand.warnings)
    work, unstaffed = [], []
    for pool in demand.pools:
        own = settings.for_pool(pool.name)
        if measure_patience or (measure_patience is None and own.patience is None):
            patience, doubts = measured_patience(pool, shown[pool.name], own)
            own, warnings = replace(own, patience=patience), warnings + doubts
        work.append(_as_it_happened(pool, own, headcount, demand.contacts.get(pool.name)))
        unstaffed.append((pool.volume - work[-1].demand.volume).sum(axis=1))
        if own.carry_over:
            notes.append(Message("Queues carry over only with whole servers, so any fractions were rounded."))
    modelled = work_out_all("evaluate", demand.source, settings, work, execution)
    observed = [
        observed_service(p.problem, p.servers, p.weights, shown[p.demand.name]) for p in modelled.pools
    ]
    pools = list(map(PoolBacktest, observed, modelled.pools, unstaffed))
    _check_comparable(pools, demand.source)
    try:
        if demand.contacts:
            pools = [replace(pool, model=given_counts(pool.model)) for pool in pools]
        if forecast is not None:
            with advising_on("forecast"):
                expected = read_demand(
                    forecast, replace(read, columns=columns_of("forecast", read), sheet=None)
                )
            planned = _plan_for(expected, pools, execution)
            pools = [
                replace(p, mixtures=mixtures(p.model, expected, planned, bool(demand.contacts)))
                for p in pools
            ]
            warnings += [Message(warning).after(f"{expected.source}: ") for warning in expected.warnings]
    except AccuracyError as error:
        raise refusal(error) from None
    warnings += _doubts(pools)
    return Backtest(settings, tuple(pools), demand.source, tuple(dict.fromkeys(notes)), tuple(warnings))


def _read_actuals(source: Source, read: ReadOptions) -> tuple[Demand, Mapping[str | None, Actuals]]:
    columns = {field: header for field, header in read.columns.items() if field not in ACHIEVED_FIELDS}
    if named := [header for field, header in read.columns.items() if field in ACHIEVED_FIELDS]:
        columns["ignore"] = ",".join(filter(None, [columns.get("ignore"), *named]))
    demand, layout = read_with_layout(source, replace(read, columns=columns))
    if isinstance(layout, LogLayout):
        return demand, demand.contacts
    figures = read_achieved(layout, read, log := Log(demand.source))
    return replace(
        demand, notes=(*demand.notes, *log.notes), warnings=(*demand.warnings, *log.warnings)
    ), figures


def _as_it_happened(
    pool: PoolDemand, settings: Settings, headcount: float | Staffing, contacts: Contacts | None
) -> PoolWork:
    """Without the contacts that came when nobody was on duty."""
    check_pool(pool, settings)
    if isinstance(headcount, Staffing):
        servers = headcount.servers_for(pool, complete=False)
    else:
        servers = np.full(len(pool), headcount)
    servers = np.round(servers) if settings.carry_over else servers
    aht = pool.aht if contacts is None else contacts.steadied(pool.aht)
    staffed = replace(pool, volume=pool.volume * (servers > 0)[:, None], aht=aht)
    return PoolWork(staffed, replace(settings, fractional=not settings.carry_over), servers)


def _check_comparable(pools: list[PoolBacktest], source: str) -> None:
    if not any(pool.model.servers.any() for pool in pools):
        raise InputError(
            f"Nobody is on duty in any interval of {source}.", "Check that the staffing covers the same days."
        )
    if not any(pool.observed.counted.any() for pool in pools):
        raise InputError(
            f"{source} does not show the figure that any target is about.",
            f"Name a log's waits with {option('column', 'wait=HEADER')}, or a table's service with "
            f"{option('column', 'service_level=HEADER')}. A target must be at any threshold in its header.",
        )


def _plan_for(forecast: Demand, pools: list[PoolBacktest], execution: Execution) -> Staffing:
    """The staffing that was meant is taken to be the plan for the forecast."""
    settings = [replace(pool.model.settings, fractional=False, pools={}) for pool in pools]
    names = [pool.model.demand.name for pool in pools]
    by_pool = {name: own for name, own in zip(names, settings, strict=True) if name is not None}
    return plan(forecast, replace(settings[0], pools=by_pool), execution=execution).to_staffing()


def _doubts(pools: list[PoolBacktest]) -> Iterator[Message]:
    if lost := [pool for pool in pools if pool.unstaffed.any()]:
        contacts = count_of(round(sum(float(pool.unstaffed.sum()) for pool in lost), 1), "contact")
        intervals = count_of(sum(int(np.count_nonzero(pool.unstaffed)) for pool in lost), "interval")
        first = lost[0].model.place(int(np.flatnonzero(lost[0].unstaffed)[0]))
        yield Message(
            f"Left out of the comparison: {contacts} in {intervals} with no staff, the first at {first}.",
            "If people were working then, add them to the staffing.",
        )
    if any(pool.model.origin in ("proven", "searched") for pool in pools):
        yield Message(
            "The model uses the best priorities for this staffing, which may not be those in force then.",
            f"Give those with {option('weights')}, or {option('discipline', 'fcfs')} if there were none.",
        )
