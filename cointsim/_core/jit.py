"""The compiler's options and the cache policy, in one place."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial, wraps
from operator import attrgetter
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock, Timeout

from cointsim._core.errors import RunError, tell
from cointsim._core.resources import cache_folder, module_hash, private_cache_folder

try:  # the private parts of Numba that we use
    from numba.core.caching import FunctionCache
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.dispatcher import Dispatcher
    from numba.core.lowering import Lower

    from cointsim._core.compiler import KernelCompiler, StepCompiler

    attrgetter("load_overload", "save_overload", "flush")(FunctionCache)
    attrgetter("get_call_template")(Dispatcher)
    attrgetter("_optimize_functions", "_optimize_final_module", "_get_module_for_linking")(JITCodeLibrary)
    attrgetter("lower_binop", "lower_getitem", "lower_setitem", "_cast_var")(Lower)
    attrgetter("CACHE_DIR", "CPU_FEATURES")(numba.config)
except (ImportError, AttributeError) as error:
    raise RunError(
        f"cointsim cannot use Numba {numba.__version__} ({error}). Install numba==0.68.1, which works."
    ) from None

_DISABLED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
_njit: Any = numba.njit  # its annotations leave out the options that skip wrappers and reference counts


_waiting: list[Callable[[], None]] = []


@contextmanager
def before_compiling(action: Callable[[], None]) -> Iterator[None]:
    """Within this block, do `action` once if the cache lacks a kernel. An outer block comes first."""
    is_outer = not _waiting
    if is_outer:
        _waiting.append(cache(action))
    try:
        yield
    finally:
        if is_outer:
            _waiting.clear()


def _inner(function: Callable, **options: Any) -> Any:
    if _DISABLED:  # stores can still be read; the first kernel that is called says what is wrong
        return function
    compiler = _njit(
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        pipeline_class=StepCompiler,
        **options,
    )
    dispatcher: Any = compiler(function)
    resolve = dispatcher.get_call_template

    def resolve_once(kinds: tuple, named: dict) -> Any:
        """Numba would compile a step again for each constant that it is called with."""
        return resolve(tuple(map(numba.types.unliteral, kinds)), named)

    dispatcher.get_call_template = resolve_once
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
    dispatcher: Any = _njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=KernelCompiler
    )(function)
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
        if (folder := find(name)) and (lock := _lock_in(folder, dispatcher.py_func.__name__)):
            theirs = numba.config.CACHE_DIR  # type: ignore[attr-defined]
            try:
                vars(numba.config)["CACHE_DIR"] = str(folder)
                dispatcher._cache = _SharedCache(dispatcher.py_func)
            finally:
                vars(numba.config)["CACHE_DIR"] = theirs
            dispatcher.compile = partial(_compile_in_turn, dispatcher.compile, dispatcher._cache, lock)
            return
    _announce()


def _compile_in_turn(build: Callable, kept: "_SharedCache", lock: FileLock, signature: Any) -> Any:
    """One process compiles a kernel, and the others wait and load it.

    Without the lock, two writers could also give one file name to different signatures or CPU types.
    """
    with global_compiler_lock, ExitStack() as stack:
        # The compiler makes millions of objects, and collecting them takes a sixth of its time.
        if gc.isenabled():
            gc.disable()
            stack.callback(gc.enable)
        try:
            stack.enter_context(lock)
        except (OSError, NotImplementedError):  # also a holder that has stalled
            kept.disable()
            stack.callback(kept.enable)
        return build(signature)


def _lock_in(folder: Path, name: str) -> FileLock | None:
    """None without flock. A marker file in its place would outlive a killed job and stall every later one."""
    lock = FileLock(folder / f"{name}.lock", timeout=60, fallback_to_soft=False)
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
    """Numba's cache, for use under a lock. A cache that fails only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = None
        with suppress(Exception):
            try:
                found = super().load_overload(sig, target_context)
            except Exception:  # a damaged entry would also block its own replacement
                self.flush()
        if found is None:
            _announce()
            for action in tuple(_waiting):
                action()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
