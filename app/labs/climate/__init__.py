"""The climate lab."""
