"""One interval with no file."""
