"""Ensembles of independent seeded tasks, run on any `concurrent.futures` executor."""
