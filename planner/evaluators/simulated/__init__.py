"""Service found by playing the contacts out, with its uncertainty."""
