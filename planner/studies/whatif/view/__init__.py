"""A what-if as a document. Throughout, `outcomes` begin with the baseline."""
