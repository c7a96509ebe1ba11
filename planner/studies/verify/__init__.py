"""Simulating a plan, and adding servers where that shows it to fail."""
