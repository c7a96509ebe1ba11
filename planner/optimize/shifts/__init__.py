"""The cheapest shifts that supply the people needed."""
