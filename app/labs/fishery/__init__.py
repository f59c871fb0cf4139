"""The fishery lab."""
