"""Small requirements and shift tables for the tests."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from planner.core.staffing import PoolStaffing, Staffing
from planner.core.timeline import Timeline

DATA = Path(__file__).parents[2] / "data"
MONDAY = "2027-03-01"


def table(text):
    """A shifts table from CSV text whose lines are parted by |."""
    return pd.read_csv(io.StringIO(text.replace("|", "\n")), dtype=str, na_filter=False)


def need(servers, start=f"{MONDAY}T08:00", minutes=60, scheduled=None, shrinkage=None):
    return need_on(Timeline.regular(len(servers), minutes * 60, start), servers, scheduled, shrinkage)


def need_on(timeline, servers, scheduled=None, shrinkage=None):
    scheduled = None if scheduled is None else np.array(scheduled, dtype=float)
    return Staffing((PoolStaffing(None, timeline, np.array(servers, dtype=float), scheduled, shrinkage),))


def hourly(hours, start=f"{MONDAY}T00:00"):
    """A timeline of just these hours after `start`."""
    return Timeline.regular(max(hours) + 1, 3600, start).take(np.array(hours))


def rows(frame, *columns):
    return list(frame[list(columns)].itertuples(index=False, name=None))
