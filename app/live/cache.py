"""One bounded cache of finished results, so that a class asking the same thing pays once."""

import dataclasses
import threading
from collections.abc import Hashable
from typing import Any

import numpy as np
from cachetools import LRUCache

from models import FoodWeb

#: Bytes.
CAPACITY = 64 * 2**20
_OVERHEAD = 4096  # the key, and the model that it holds on to


def size_of(value: Any) -> int:
    """About how many bytes the arrays in a result hold on to."""
    if isinstance(value, np.ndarray):
        return size_of(value.base) if isinstance(value.base, np.ndarray) else value.nbytes + 112
    if isinstance(value, str | bytes):
        return len(value) + 64
    if dataclasses.is_dataclass(value) or isinstance(value, FoodWeb):
        value = vars(value)
    if isinstance(value, dict):
        value = list(value.values())
    return sum(map(size_of, value)) if isinstance(value, list | tuple) else 64


class Cache:
    """Least recently used results go first. Safe to use from any thread."""

    def __init__(self, capacity: int) -> None:
        self._items: LRUCache[Hashable, tuple[Any, int]] = LRUCache(capacity, lambda item: item[1])
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            return self._items.get(key, (None, 0))[0]

    def put(self, key: Hashable, result: Any) -> None:
        if (size := size_of(result) + _OVERHEAD) <= self._items.maxsize / 4:
            with self._lock:
                self._items[key] = result, size


SHARED = Cache(CAPACITY)
