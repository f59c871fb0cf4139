"""The seasons lab."""
