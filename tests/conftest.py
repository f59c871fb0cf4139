import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

# Seeded, and with no deadline because a first example may wait for the compiler.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# As on the server. BLAS's threads spin while they wait, on cores that other tests need.
threadpool_limits(1, "blas")

# These hold asserts, but are not test modules.
pytest.register_assert_rewrite("tests.gallery")
