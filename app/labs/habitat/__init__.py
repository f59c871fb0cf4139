"""The habitat lab."""
