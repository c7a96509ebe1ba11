"""Queues that carry over from one interval to the next. docs/background/carry-over.md has the model."""
