"""Playing a headcount out contact by contact."""
