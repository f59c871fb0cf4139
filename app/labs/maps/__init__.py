"""The maps lab."""
