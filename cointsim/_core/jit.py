"""The compiler's options and the cache policy, in one place."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from operator import attrgetter
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock, Timeout

from cointsim._core.errors import RunError, tell
from cointsim._core.resources import cache_folder, module_hash, private_cache_folder

try:  # the private parts of Numba that this module uses
    from numba.core.caching import FunctionCache
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.dispatcher import Dispatcher

    attrgetter("load_overload", "save_overload", "flush")(FunctionCache)
    attrgetter("get_call_template")(Dispatcher)
    attrgetter("OPT", "LOOP_VECTORIZE", "CACHE_DIR")(numba.config)
except (ImportError, AttributeError) as error:
    raise RunError(
        f"cointsim cannot use Numba {numba.__version__} ({error}). Install numba==0.68.1, which works."
    ) from None

_DISABLED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
_njit: Any = numba.njit  # its annotations leave out the options that skip wrappers and reference counts


@contextmanager
def _configured(**settings: Any) -> Iterator[None]:
    """Change Numba's global settings for one of our own compilations, and for nobody else's."""
    with global_compiler_lock:
        previous = {name: getattr(numba.config, name) for name in settings}
        vars(numba.config).update(settings)
        try:
            yield
        finally:
            vars(numba.config).update(previous)


def _inner(function: Callable, **options: Any) -> Any:
    if _DISABLED:  # stores can still be read; the first kernel that is called says what is wrong
        return function
    compiler = _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)
    dispatcher: Any = compiler(function)
    resolve = dispatcher.get_call_template

    def resolve_quickly(kinds: tuple, named: dict) -> Any:
        # Numba would compile a step again for each constant it is called with, and fully optimise it
        # again inside every caller. Once, in the finished kernel, is enough.
        with _configured(OPT=type(numba.config.OPT)(1), LOOP_VECTORIZE=0):  # type: ignore[attr-defined]
            return resolve(tuple(map(numba.types.unliteral, kinds)), named)

    dispatcher.get_call_template = resolve_quickly
    return dispatcher


def step(function: Callable) -> Any:
    """Compile a step of a kernel. It runs without reference counting, so it cannot allocate."""
    return _inner(function, _nrt=False)


def inlined(function: Callable) -> Any:
    """A step small enough to be merged into its callers' loops."""
    return _inner(function, _nrt=False, forceinline=True)


def view(function: Callable) -> Any:
    """A step that returns part of an array, which needs the caller's own scope."""
    return _inner(function, inline="always")


def allocator(function: Callable) -> Any:
    """Compile a function that allocates a kernel's workspace."""
    return _inner(function, _nrt=True)


def kernel(function: Callable) -> Any:
    """Compile, on first use, a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher: Any = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    ready = threading.Event()

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not ready.is_set():
            if _DISABLED:
                raise RunError(
                    "NUMBA_DISABLE_JIT is set, and cointsim's kernels exist only as compiled code. Unset it."
                )
            with global_compiler_lock:
                if not ready.is_set():
                    _attach_cache(dispatcher)
                    ready.set()
        return dispatcher(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return call


def _attach_cache(dispatcher: Any) -> None:
    # Numba checks only a kernel's own file for changes, not the steps it calls. The folder's name
    # covers every file that it imports, so a stale kernel is never loaded.
    name = f"numba-{numba.__version__}/{module_hash(dispatcher.py_func.__module__)}"
    for find in (cache_folder, private_cache_folder):
        if (folder := find(name)) and (lock := _lock_in(folder)):
            with _configured(CACHE_DIR=str(folder)):
                dispatcher._cache = _SharedCache(dispatcher.py_func, lock)
            return
    _announce()


def _lock_in(folder: Path) -> FileLock | None:
    """None without flock. A marker file in its place would outlive a killed job and stall every later one."""
    lock = FileLock(folder / "lock", timeout=60, fallback_to_soft=False)
    try:
        with suppress(Timeout), lock.acquire(timeout=0):
            pass
    except (OSError, NotImplementedError):
        return None
    return lock


@cache
def _announce() -> None:
    tell("Compiling kernels; later runs load them from a cache.")


class _SharedCache(FunctionCache):
    """Numba's cache, made safe for many processes. A cache that fails only costs a compilation.

    Without the lock, two writers can give one file name to different signatures or CPU types.
    """

    def __init__(self, function: Callable, lock: FileLock) -> None:
        super().__init__(function)
        self._lock = lock

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = None
        with suppress(Exception), self._lock:
            try:
                found = super().load_overload(sig, target_context)
            except Exception:  # a damaged entry would also block its own replacement
                self.flush()
        if found is None:
            _announce()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, NotImplementedError), self._lock:
            super().save_overload(sig, data)
