"""A food web with body-size scaled rates, and the fishers who work it (Kushal 2025)."""
