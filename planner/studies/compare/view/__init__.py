"""A comparison as a document. Throughout, `arrangements` begin with `separate` and `fcfs`."""
