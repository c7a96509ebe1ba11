"""Running tasks: here, on processes or on a cluster."""
