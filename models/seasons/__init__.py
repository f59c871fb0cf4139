"""Consumers and resources through the year."""
