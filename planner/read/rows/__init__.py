"""A table's rows as times, names and figures, gathered into pools."""
