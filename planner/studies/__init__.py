"""One folder or file for each question that can be asked."""
