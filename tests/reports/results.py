"""One small result of every kind, worked out once."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import planner
from planner import Settings
from planner.core.messages import Message
from planner.document import Column, Document, Figure, Section, Table, Verdict, data_sheet
from planner.evaluators.simulated.options import SimulationOptions
from planner.studies.compare import compare
from planner.studies.shifts import shifts
from planner.studies.simulate.study import simulate
from planner.studies.verify.study import verify
from planner.studies.whatif import Scenario, whatif

DATA = Path(__file__).parents[2] / "data"
TAGS = "</script><b>"
LINK = "<a href='x'>%{y}&amp;</a>"
SETTINGS = Settings(["80/20"], shrinkage=0.3, cost_per_hour=20)
FEW_RUNS = SimulationOptions(replications=100, who_leaves="first-free")


def demand(starts, volumes, aht=180, **columns):
    """`volumes` gives each class's, as one number or one for each start."""
    frames = [
        pd.DataFrame({"interval": starts, "class": name, "volume": volume, "aht": aht, **columns})
        for name, volume in volumes.items()
    ]
    return pd.concat(frames, ignore_index=True)


def two_mornings(first="gold", second="plain"):
    starts = [f"2027-03-0{day} {hour:02}:00" for day in (1, 2) for hour in (8, 9, 10)]
    return demand(starts, {first: [10, 40, 25, 12, 30, 20], second: [30, 90, 55, 25, 80, 45]})


def sharp_peak():
    starts = pd.date_range("2027-03-01 08:00", periods=6, freq="30min")
    return pd.DataFrame({"interval": starts, "volume": [6, 40, 40, 5, 5, 5], "aht": 1200})


def a_year():
    starts = pd.date_range("2027-01-01", periods=365 * 48, freq="30min")
    volume = 20 + 10 * (np.arange(len(starts)) % 48 // 12) + starts.month
    return pd.DataFrame({"interval": starts, "volume": volume, "aht": 180})


class Other:
    """A result that the writers have never heard of."""

    met, notes, warnings = True, ("A note.",), ("A warning.",)

    def __init__(self, frame=None, title="Things"):
        self.frame, self.title = (
            pd.DataFrame({"name": [TAGS], "size": [2]}) if frame is None else frame,
            title,
        )

    def to_frame(self):
        return self.frame

    def document(self):
        table = Table(
            "things", self.title, [Column("name", "Name", [TAGS]), Column("size", "Size", [2], "count")]
        )
        return Document(
            "Other",
            "It is done.",
            Verdict("Done", "met"),
            figures=[Figure("fact", "Fact", TAGS)],
            risks=[Message("A risk.")],
            sections=[Section("all", "All", [data_sheet("results", "Results", self.to_frame, {}), table])],
            assumptions=[Figure("taken", "Taken", "so")],
            notes=self.notes,
            warnings=self.warnings,
        )


def named():
    return two_mornings(TAGS, LINK).assign(pool=TAGS)


MAKERS = {
    "plan": lambda: planner.plan(
        DATA / "demand.csv",
        Settings(["premium=90/15", "standard=80/30", "callback=80/120"], shrinkage=0.3, cost_per_hour=22),
    ),
    "evaluate": lambda: planner.evaluate(
        pd.concat([named(), named().assign(pool=LINK)]), Settings("80/20", volume_cv=0.1), 6
    ),
    "weights": lambda: planner.weights(
        two_mornings(), Settings(["gold=mean/10s", "plain=abandon/5%"], patience=120), 9
    ),
    "queue": lambda: planner.queue(100, 180, SETTINGS),
    "compare": lambda: compare(two_mornings(TAGS, "plain"), SETTINGS),
    "whatif": lambda: whatif(
        named(),
        SETTINGS,
        [Scenario(LINK, "volume+30%, aht+10s"), "off: servers-1"],
        sweeps="volume=-10%..+10%:10%",
    ),
    "simulate": lambda: simulate(named(), SETTINGS, 7, FEW_RUNS),
    "verify": lambda: verify(planner.plan(sharp_peak(), Settings("80/60")), FEW_RUNS),
    "shifts": lambda: shifts(
        planner.plan(two_mornings(), SETTINGS),
        pd.DataFrame({"name": [TAGS, LINK], "start": ["08:00", "09:00"], "length": "1h", "cost": 20}),
    ),
    "year": lambda: planner.plan(a_year(), SETTINGS),
    "other": Other,
}


@cache
def result(name):
    return MAKERS[name]()
