"""Where a sheet's table is, and what each of its columns is for."""
