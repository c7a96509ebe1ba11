"""Finding servers and weights. `servers` and `weights` are the ways in."""
