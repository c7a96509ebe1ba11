"""`run`: take the lock, do the steps, and publish their files with the manifest."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.core.version import __version__
from planner.document import Result
from planner.jobs.destinations import Destinations, destinations_of
from planner.jobs.job import Job, load_job
from planner.jobs.last_run import changes_since, describe_changes, load_last_run, save_last_run
from planner.jobs.lock import locked
from planner.jobs.run_record import Record, log, stamp
from planner.jobs.steps import Results, perform, prepare
from planner.studies.inputs import errors_in
from planner.studies.plan.result import Plan
from planner.studies.shifts import Schedule
from planner.studies.verify.result import VerifiedPlan
from planner.studies.whatif import WhatIf
from planner.writers.files import table_writer, writer_for
from planner.writers.publishing import Publication, Writer, settle

_LAST_RUN = "last-run.npz"


@dataclass(frozen=True, eq=False)
class RunResult:
    """`met` is False if a pool was left out, or a step's SLAs or cover are not met.

    `outputs` are the files written, the manifest last, and `manifest` is what that holds. `plan` is the
    verified plan if the job verifies. A check has only `met` and `warnings`.
    """

    met: bool
    warnings: tuple[str, ...]
    outputs: tuple[Path, ...] = ()
    manifest: dict[str, Any] | None = field(default=None, repr=False)
    plan: Plan | None = field(default=None, repr=False)
    whatif: WhatIf | None = field(default=None, repr=False)
    schedule: Schedule | None = field(default=None, repr=False)


def run(job_path: str | os.PathLike[str], *, check: bool = False) -> RunResult:
    """Do what a job file says.

    What happens is told to the logger `planner.jobs`.

    Args:
        job_path: The job file.
        check: Only read the job and its inputs.

    Raises:
        InputError: The job or an input is faulty, another run of it is under way, or a file cannot be
            written. Earlier results are as they were.
    """
    job = load_job(Path(job_path))
    record = Record(job, datetime.now().astimezone())
    with errors_in(str(job.path)):
        places = destinations_of(job, record.started)
    log.info(f"sla-planner {__version__}: {'checking' if check else 'running'} {job.path}")
    if check:
        return _check(job, places, record)
    with locked(places.state, job.path):
        if settle(places.state):
            record.tell(
                "run", warnings=["The last run was cut short among its renames, and has been undone."]
            )
        try:
            return _publish(perform(job, prepare(job, record), record), places, record)
        except BaseException as error:
            _record_failure(error, places, record)
            raise


def _check(job: Job, places: Destinations, record: Record) -> RunResult:
    prepare(job, record)
    for path in (*(path for paths in places.outputs.values() for path in paths), places.manifest):
        log.info(f"Would write {path}")
    log.info("Checked: the job can run" + (", but not for every pool." if record.failed_pools else "."))
    return RunResult(not record.failed_pools, tuple(record.warnings))


def _publish(results: Results, places: Destinations, record: Record) -> RunResult:
    met = all(step["met"] for step in record.steps)
    outcome, last_run = "met" if met else "not-met", places.state / _LAST_RUN
    _compare(results.plan, last_run, record)
    files = list(_files(results, places))
    paths = (*(path for _, path, _ in files), places.manifest)
    with Publication(places.state, [last_run, *paths]) as publication:
        publication.draft(last_run, partial(save_last_run, results.plan, stamp(record.started)))
        for key, path, writer in files:
            digest = publication.draft(path, writer)
            record.outputs.append({"key": key, "path": record.job.name_of(path), "sha256": digest})
        text = record.manifest(outcome)
        publication.draft(places.manifest, _text_writer(text))
        publication.publish()
    with suppress(OSError):
        places.failure.unlink(missing_ok=True)
    for path in paths:
        log.info(f"Wrote {path}")
    if met:
        log.info("Done.")
    else:
        unmet = ", ".join(step["name"] for step in record.steps if not step["met"])
        log.warning(f"Done, but something is not met in: {unmet}.")
    warnings = tuple(record.warnings)
    return RunResult(met, warnings, paths, json.loads(text), results.plan, results.whatif, results.schedule)


def _compare(plan: Plan, last_run: Path, record: Record) -> None:
    try:
        last = load_last_run(last_run) if last_run.exists() else None
    except Exception as error:  # a damaged archive fails in many ways, and none should cost the plan
        record.tell("run", warnings=[f"{last_run} cannot be read ({error}), so no changes are given."])
        return
    record.changes = None if last is None else changes_since(last, plan)
    log.info(describe_changes(record.changes))


def _files(results: Results, places: Destinations) -> Iterator[tuple[str, Path, Writer]]:
    made: dict[str, Result | None] = {
        "plan.outputs": results.plan,
        "verify.outputs": results.plan.confirmation if isinstance(results.plan, VerifiedPlan) else None,
        "whatif.outputs": results.whatif,
        "shifts.outputs": results.schedule,
    }
    for key, paths in places.outputs.items():
        for path in paths:
            if (result := made.get(key)) is not None:
                yield key, path, writer_for(result, path)
            else:
                assert results.schedule is not None
                yield key, path, table_writer(getattr(results.schedule, key.removeprefix("shifts.")))


def _text_writer(text: str) -> Writer:
    # A file's name may hold bytes that are not text.
    return lambda draft: draft.write_bytes(text.encode("utf-8", errors="replace"))


def _record_failure(error: BaseException, places: Destinations, record: Record) -> None:
    """In a file of its own, so that the manifest goes on describing the outputs that are there."""
    if isinstance(error, Exception):
        outcome, reason = "failed", str(error) if isinstance(error, InputError) else repr(error)
    else:
        outcome, reason = "interrupted", "The run was told to stop."
    try:
        settle(places.state)
        with Publication(places.state, [places.failure]) as publication:
            publication.draft(places.failure, _text_writer(record.manifest(outcome, reason)))
            publication.publish()
        log.info(f"Wrote {places.failure}")
    except InputError as refusal:
        log.warning(f"The failure could not be recorded. {refusal}")
