from hypothesis import settings

# Seeded, and with no deadline because a first example may wait for the compiler.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
