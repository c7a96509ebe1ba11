"""Writers. Each takes any `Result`."""
