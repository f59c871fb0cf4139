"""How kernels are compiled and where the machine code is kept.

Numba's own cache sits beside the sources, which may be read-only, and it keeps a stale caller
when a callee in another file changes. So each kernel is cached in the user's cache directory,
in a folder named by a hash of its module and of every module of ours that this one imports.
"""

import functools
import glob
import hashlib
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite import binding
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

_log = logging.getLogger(__name__)
_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^(?:from|import) (models\.[\w.]+)", re.MULTILINE)
_configuring = threading.Lock()
#: Every function that `inline` has marked.
INLINED: list[Callable[..., Any]] = []


def cache_root() -> Path:
    """The folder that holds compiled kernels. `BOOMBUST_CACHE` overrides it."""
    return Path(os.environ.get("BOOMBUST_CACHE") or platformdirs.user_cache_dir("boombust"))


def is_ours(module: str | None) -> bool:
    """Whether a module is Boombust's own."""
    path = _ROOT.joinpath(*str(module).split("."))
    return str(module).startswith("models.") and (path.is_dir() or path.with_suffix(".py").exists())


@functools.cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return file.read_text(encoding="utf-8")


@functools.cache
def _imports(module: str) -> list[str]:
    return _IMPORT.findall(_source(module))


@functools.cache
def _cache_folder(*modules: str) -> str | None:
    """None where nothing is writable, or where the code is not ours and may change unseen."""
    if not all(map(is_ours, modules)):
        return None
    seen, waiting = set(), list(modules)
    while waiting:
        if (module := waiting.pop()) not in seen:
            seen.add(module)
            waiting += _imports(module)
    digest = hashlib.sha256("".join(map(_source, sorted(seen))).encode()).hexdigest()
    folder = cache_root() / digest[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def marker(*modules: str) -> Path | None:
    """A place for a note that these modules' kernels have been cached for this very machine."""
    made_for = sys.version, numba.__version__, binding.get_host_cpu_name()
    key = repr((*made_for, binding.get_host_cpu_features().flatten())).encode()
    folder = _cache_folder(*modules)
    return Path(folder, hashlib.sha256(key).hexdigest()[:16]) if folder else None


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and one that cannot be written is kept in memory only."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a truncated file can raise almost anything
            self._discard()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _log.warning("Compiled code could not be kept in %s: %s", self.cache_path, error)
            self._discard()

    def _discard(self) -> None:
        """The index goes with its data, or a later entry could be given another's machine code."""
        with suppress(OSError):
            for path in Path(self.cache_path).glob(f"{glob.escape(self._impl.filename_base)}.*"):
                path.unlink(missing_ok=True)


def keep_in_cache(compiled: Any, function: Callable[..., Any], *modules: str) -> None:
    """Cache what numba makes of `function` in the folder for `modules`, if there is one."""
    if (folder := _cache_folder(*modules)) is None:
        return
    with _configuring:
        config: Any = numba.config
        config.reload_config()
        theirs, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            # numba has no public way to choose a cache, and raises this if it can write nowhere.
            with suppress(RuntimeError):
                compiled._cache = _ForgivingCache(function)
        finally:
            config.CACHE_DIR = theirs


def kernel(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    """Compile on first use and cache. Serial and free of the GIL, so threads can share it."""
    compiled: Callable[..., Any] = numba.njit(nogil=True, error_model="numpy", **options)(function)
    keep_in_cache(compiled, function, function.__module__)
    return compiled


def bare_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that allocates nothing, so that taking an array's row costs no reference count."""
    return kernel(function, _nrt=False)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Plain Python that kernels may call. It is inlined, so the calling loop still vectorises."""
    INLINED.append(function)
    return register_jitable(forceinline=True, error_model="numpy")(function)
