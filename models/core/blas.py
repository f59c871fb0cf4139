"""Holds NumPy's matrix products to one thread. BLAS has its own, which `threads=` cannot reach."""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()


@functools.cache
def _libraries() -> Any:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def serial_blas() -> Iterator[None]:
    """A thread that finds BLAS with several threads limits it, and that same thread restores it.

    MKL keeps a limit for each thread. OpenBLAS has one for the process, which threadpoolctl lets
    only one thread change. So both the caller of parallel work and its workers come through here.
    """
    with ExitStack() as limit:
        with _lock:
            if any(library.num_threads != 1 for library in _libraries().lib_controllers):
                limit.enter_context(_libraries().limit(limits=1))
        yield
