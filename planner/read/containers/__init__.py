"""Files, workbooks and DataFrames as sheets of cells."""
