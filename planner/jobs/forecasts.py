"""A job's demand: found, checked for age, read and put together."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from planner.core.demand import Demand
from planner.core.errors import InputWarning
from planner.core.messages import Message
from planner.jobs.job import Job
from planner.jobs.merging import merge
from planner.jobs.run_record import Record, log
from planner.jobs.sources import check_age, find_forecasts, unchanged
from planner.read import read_demand
from planner.read.rows.pools import NoGoodPoolError


def read_forecasts(job: Job, record: Record) -> Demand:
    forecasts, paths = [], find_forecasts(job)
    for path in paths:
        with unchanged(job, "demand", path) as file:
            record.inputs.append(file)
            check_age(file, job.demand.max_age, record.started)
            log.info(f"Reading {path}")
            forecast = _read(job, path, alone=len(paths) == 1)
        notes, warned = renamed(forecast.notes, job, path), renamed(forecast.warnings, job, path)
        rejected = dict(zip(forecast.rejected, renamed(forecast.rejected.values(), job, path), strict=True))
        forecasts.append(replace(forecast, source=file.path, notes=notes, warnings=warned, rejected=rejected))
    return merge(forecasts)


def renamed(messages: Iterable[str], job: Job, path: Path) -> tuple[Message, ...]:
    """Messages end up in outputs, whose bytes must not depend on where the run was started."""
    typed, name = str(path), job.name_of(path)
    return tuple(
        Message(message.fact.replace(typed, name), message.advice.replace(typed, name))
        for message in map(Message, messages)
    )


def _read(job: Job, path: Path, alone: bool) -> Demand:
    try:
        # The run logs them itself.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return read_demand(path, job.demand.read, skip_bad_pools=job.execution.skip_bad_pools)
    except NoGoodPoolError as error:
        if alone:
            raise
        return Demand((), rejected=error.rejected, rejected_classes=error.classes)
