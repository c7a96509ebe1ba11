"""Logs with one row a contact, summed into intervals."""
