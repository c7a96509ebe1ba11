"""What a run has done so far: told to the log as it goes, and written as the manifest at the end."""

import json
import logging
import math
import platform
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import datetime
from importlib.metadata import version
from typing import Any

from planner.core.version import __version__
from planner.jobs.job import Job, ShiftsStep
from planner.jobs.schema import EXECUTION, SHIFTS_READING
from planner.jobs.sources import InputFile
from planner.jobs.wording import in_job_terms, speaking_of
from planner.studies.inputs import left_out_warnings

FORMAT = 1
log = logging.getLogger("planner.jobs")
log.addHandler(logging.NullHandler())

# The libraries that could move a figure.
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "highspy")
_QUIET_SECONDS = 30


def stamp(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds")


@dataclass
class Record:
    job: Job
    started: datetime
    inputs: list[InputFile] = field(default_factory=list)
    steps: list[dict[str, Any]] = field(default_factory=list)
    outputs: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failed_pools: dict[str, str] = field(default_factory=dict)
    totals: dict[str, float] | None = None
    changes: dict[str, Any] | None = None
    _last_told: float = field(default_factory=time.monotonic)

    @contextmanager
    def step(self, name: str) -> Iterator[dict[str, Any]]:
        """Time one of the job's tables at work. `met` stays None for a step that does not finish."""
        entry: dict[str, Any] = {"name": name, "met": None, "headline": None}
        self.steps.append(entry)
        began = time.monotonic()
        try:
            with speaking_of(name):
                yield entry
        finally:
            entry["seconds"] = round(time.monotonic() - began, 3)

    def tell(self, table: str, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        """Each message once, though later steps repeat those of the plan."""
        for told, level, messages in (
            (self.notes, logging.INFO, notes),
            (self.warnings, logging.WARNING, warnings),
        ):
            for message in messages:
                if (worded := in_job_terms(message, table)) not in told:
                    told.append(worded)
                    log.log(level, worded)

    def leave_out(self, pools: Mapping[str, str]) -> None:
        self.failed_pools = {name: in_job_terms(why) for name, why in pools.items()}
        self.tell("settings", warnings=left_out_warnings(pools))

    def progress(self, label: str, share: float) -> None:
        """A sign of life now and then, in place of a bar."""
        if time.monotonic() - self._last_told > _QUIET_SECONDS:
            self._last_told = time.monotonic()
            log.info(f"{label}: {share:.0%}")

    def manifest(self, outcome: str, error: str | None = None) -> str:
        finished = datetime.now().astimezone()
        manifest = {
            "format": FORMAT,
            "outcome": outcome,
            "error": error,
            "version": __version__,
            "environment": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
            "job": {"path": self.job.path.name, "sha256": self.job.sha256},
            "started": stamp(self.started),
            "finished": stamp(finished),
            "seconds": round((finished - self.started).total_seconds(), 3),
            "inputs": [asdict(file) for file in self.inputs],
            "settings": self.job.settings.to_dict(),
            "options": _options(self.job),
            "steps": self.steps,
            "outputs": self.outputs if error is None else [],
            "totals": self.totals,
            "failed_pools": self.failed_pools,
            "notes": self.notes,
            "warnings": self.warnings,
            "changes": self.changes if error is None else None,
        }
        return json.dumps(manifest, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _options(job: Job) -> dict[str, Any]:
    """Every other table as it was understood, with its defaults filled in."""
    demand, whatif = job.demand, job.whatif
    files = {"path": demand.patterns, "newest": demand.newest, "max_age": demand.max_age}
    return {
        "demand": files | asdict(demand.read),
        "verify": job.verify and job.verify.to_dict(),
        "whatif": whatif and {"scenarios": whatif.scenarios, "sweeps": whatif.sweeps, "path": whatif.files},
        "shifts": job.shifts and _shifts_options(job.shifts),
        "run": {key: getattr(job.execution, key) for key in EXECUTION},
    }


def _shifts_options(step: ShiftsStep) -> dict[str, Any]:
    rules = {key: None if value == math.inf else value for key, value in asdict(step.rules).items()}
    return (
        {"path": step.file, "for_targets": step.for_targets}
        | rules
        | {key: getattr(step.read, key) for key in SHIFTS_READING}
    )
