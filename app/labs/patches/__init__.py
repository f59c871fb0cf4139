"""The patches lab."""
