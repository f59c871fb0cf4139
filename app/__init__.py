"""The dashboard. It imports `models`, never the reverse."""
