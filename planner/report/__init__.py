"""Output of the results that have no document yet."""
