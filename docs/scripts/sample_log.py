"""Write data/calls.csv and data/staffing.csv: a simulated Monday that went worse than data/day.csv.

Volume is 6% above the forecast, and two people are missing from the plan all afternoon.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import planner
from queueing.simulation import System
from queueing.simulation.run import contacts

DATA = Path(__file__).parents[2] / "data"
PATIENCE = {"premium": 480, "standard": 240, "callback": 360}
RANKS = {"premium": 3, "standard": 2, "callback": 1}

settings = planner.Settings("premium=90/15,standard=80/30,callback=80/120", weights=RANKS, patience=PATIENCE)
plan = planner.plan(DATA / "day.csv", settings).pools[0]
demand, starts = plan.demand, plan.demand.timeline.column()
servers = plan.servers - 2 * (starts.hour >= 13)
by_class = [[table[name] for name in demand.classes] for table in (RANKS, PATIENCE)]
system = System(1.06 * demand.volume / 1800, demand.aht, servers, "strict", by_class[0], patience=by_class[1])
calls = contacts(system, 1800, seed=1)

pd.DataFrame(
    {
        "arrival": starts[0] + pd.to_timedelta(np.floor(calls.arrival), "s"),
        "queue": np.array(demand.classes)[calls.classes],
        "wait": np.ceil(calls.wait).astype(int),
        "outcome": np.where(calls.answered, "answered", "abandoned"),
        "talk": pd.Series(np.ceil(calls.handle_time)).where(calls.answered).astype("Int64"),
    }
).to_csv(DATA / "calls.csv", index=False)
pd.DataFrame({"interval": starts, "agents": servers.astype(int)}).to_csv(DATA / "staffing.csv", index=False)
