"""A job file, read into the same objects that the commands build."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from planner.core.errors import InputError
from planner.core.messages import command
from planner.core.names import name_key
from planner.core.settings import Settings, parse_sla
from planner.core.targets import overridden
from planner.core.units import parse_duration
from planner.evaluators.simulated.options import SimulationOptions
from planner.jobs import schema
from planner.jobs.wording import speaking_of
from planner.parallel.execution import Execution
from planner.read import ReadOptions
from planner.read.toml import load_toml
from planner.studies.inputs import errors_in
from planner.studies.shifts import ShiftRules
from planner.studies.verify.study import check_verifiable
from planner.writers.paths import expand_home, real

STEPS = ("plan", "verify", "whatif", "shifts")
Table = dict[str, Any]


@dataclass(frozen=True)
class DemandFiles:
    """`newest` is None to take every match, or what makes one the newest: "time" or "name"."""

    patterns: tuple[str, ...]
    newest: str | None
    max_age: float | None
    read: ReadOptions


@dataclass(frozen=True)
class WhatIfStep:
    scenarios: tuple[str, ...]
    sweeps: tuple[str, ...]
    files: tuple[str, ...]


@dataclass(frozen=True)
class ShiftsStep:
    file: str
    rules: ShiftRules
    read: ReadOptions
    for_targets: bool = False


@dataclass(frozen=True)
class Job:
    """Names of files are as the job gives them. `outputs` holds them by key, such as `plan.outputs`."""

    path: Path
    content: bytes
    demand: DemandFiles
    settings: Settings
    verify: SimulationOptions | None
    whatif: WhatIfStep | None
    shifts: ShiftsStep | None
    execution: Execution
    outputs: dict[str, tuple[str, ...]]
    manifest: str
    state: str

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def side_files(self) -> tuple[str, ...]:
        """The inputs besides the demand."""
        return (*(self.whatif.files if self.whatif else ()), *([self.shifts.file] if self.shifts else ()))

    def locate(self, name: str) -> Path:
        return self.path.parent / expand_home(name)

    def name_of(self, path: Path) -> str:
        """A path as the job would give it, whichever folder the run was started from."""
        folder = self.path.parent
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def load_job(path: Path) -> Job:
    # A link to a job is that job, with the same inputs and the same lock.
    path = real(path) if path.is_symlink() else path
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}.", f"Name a job file; {command('init')} writes an example."
        ) from None
    document = load_toml(path, content)
    with errors_in(str(path)):
        schema.check_shape(document)
        return _job(path, content, document)


def _job(path: Path, content: bytes, document: Table) -> Job:
    if not any(step in document for step in STEPS):
        raise InputError('it has nothing to do. Add a step, such as [plan] with outputs = ["plan.csv"].')
    settings = _settings(document.get("settings", {}), document.get("pools", {}))
    run = document.get("run", {})
    with speaking_of("run"):
        execution = replace(Execution(skip_bad_pools=True), **_among(run, schema.EXECUTION))
    keys = [*((step, "outputs") for step in STEPS), ("shifts", "starts"), ("shifts", "lines")]
    outputs = {f"{step}.{key}": _names(document.get(step, {}), step, key) for step, key in keys}
    return Job(
        path,
        content,
        _demand(document.get("demand", {})),
        settings,
        _verify(document["verify"], settings) if "verify" in document else None,
        _whatif(document["whatif"]) if "whatif" in document else None,
        _shifts(document["shifts"], "verify" in document) if "shifts" in document else None,
        execution,
        outputs,
        *_names(run, "run", "manifest") or [f"{path.stem}.manifest.json"],
        *_names(run, "run", "state") or [f".{path.name}.state"],
    )


def _among(table: Table, keys: Collection[str]) -> Table:
    return {key: value for key, value in table.items() if key in keys}


def _texts(value: str | list[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _names(table: Table, title: str, key: str) -> tuple[str, ...]:
    names = _texts(table.get(key, []))
    for name in names:
        if not name.strip() or any(letter < " " for letter in name):
            raise InputError(f'{title}.{key}: {name!r} is not a path. Write it like "folder/name.csv".')
    return names


def _demand(table: Table) -> DemandFiles:
    if not (patterns := _names(table, "demand", "path")):
        raise InputError('it names no forecast. Add a table [demand] with path = "forecast.csv".')
    orders: dict[object, str | None] = {False: None, True: "time", "name": "name"}
    if (newest := table.get("newest", False)) not in orders:
        raise InputError(f'demand.newest = "{newest}" cannot be used. Give true, false or "name".')
    max_age = parse_duration(table["max_age"], "demand.max_age") if "max_age" in table else None
    with speaking_of("demand"):
        return DemandFiles(patterns, orders[newest], max_age, _reading(table, schema.READING))


def _reading(table: Table, keys: Collection[str]) -> ReadOptions:
    columns = {field: str(header) for field, header in table.get("columns", {}).items()}
    return ReadOptions(**_among(table | {"columns": columns}, keys))


def _settings(general: Table, pools: dict[str, Table]) -> Settings:
    with speaking_of("settings"):
        settings = Settings(**general)
    own: dict[str, Settings] = {}
    for name, changes in pools.items():
        if name_key(name) in map(name_key, own):
            raise InputError(f"two tables are for the pool {name!r}. Join them into one.")
        # TOML has no null, so false takes a general setting away.
        values = {key: value for key, value in (general | changes).items() if value is not False}
        with speaking_of(f"pools.{name}"):
            if changes.get("sla"):
                values["sla"] = overridden(settings.sla, parse_sla(changes["sla"]))
            own[name] = Settings(**values)
    return replace(settings, pools=own)


def _verify(table: Table, settings: Settings) -> SimulationOptions:
    with speaking_of("verify"):
        options = SimulationOptions(**_among(table, schema.SIMULATION))
        check_verifiable(settings, options)
        return options


def _whatif(table: Table) -> WhatIfStep:
    scenarios, sweeps = _texts(table.get("scenarios", [])), _texts(table.get("sweeps", []))
    for text in scenarios:
        if text.lower().endswith(".toml"):
            raise InputError(f"whatif.scenarios: {text!r} is a file. Give it as whatif.path.")
    return WhatIfStep(scenarios, sweeps, _names(table, "whatif", "path"))


def _shifts(table: Table, verified: bool) -> ShiftsStep:
    if verified and table.get("for_targets"):
        raise InputError(
            "shifts.for_targets goes by the formulas, so it would drop the servers that [verify] adds.",
            "Leave one of the two out.",
        )
    if not (files := _names(table, "shifts", "path")):
        raise InputError('[shifts] names no table of shifts. Add path = "shifts.csv".')
    with speaking_of("shifts"):
        rules = ShiftRules(**_among(table, schema.RULES))
        rules.check_lines_wanted("lines" in table)
        return ShiftsStep(
            files[0], rules, _reading(table, schema.SHIFTS_READING), table.get("for_targets", False)
        )
