"""A command parses its options, calls one library function and hands the result to a writer."""
