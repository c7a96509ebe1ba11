"""Targets over a day, week, month or the whole horizon: one headcount is picked for each interval."""
