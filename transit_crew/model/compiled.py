"""The one way in which kernels are compiled, and the time that compiling has taken."""

import hashlib
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import config, event
from numba.core.dispatcher import Dispatcher

from transit_crew.model.deadline import COMPILING
from transit_crew.model.dispatchers import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)

# For a kernel's arguments: a narrower number would have the callee compiled once more.
as_int = cast(Callable[[Any], int], np.int64)
as_flag = cast(Callable[[Any], bool], np.bool_)


def compiled(function: Function) -> Function:
    """Compile a kernel that may allocate arrays. It releases the GIL and is cached on disk."""
    return _compile(function)


def compiled_leaf(function: Function) -> Function:
    """Compile a kernel that allocates nothing, and so needs no reference counts: calls are much cheaper."""
    return _compile(function, _nrt=False)


def compiled_inline(function: Function) -> Function:
    """As `compiled_leaf`, for a routine of a hot loop that must become part of its caller."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    if config.DISABLE_JIT:
        return function
    always = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    kernel = Kernel(function, {}, always | options)
    with suppress(RuntimeError):  # no cache folder can be written
        kernel.keep_on_disk(_imported_digests(function.__module__))
    return cast(Function, kernel)


@contextmanager
def compiling() -> Iterator[None]:
    """For a wait while another process compiles."""
    _WATCH.on_start(None)
    try:
        yield
    finally:
        _WATCH.on_end(None)


@cache
def _imported_digests(module: str) -> tuple[str, ...]:
    """Digests of this module's imported constants, and of the files whose kernels it imports by name."""
    names = vars(sys.modules[module])
    kernels = [value for value in names.values() if isinstance(value, Dispatcher)]
    ours = [v for v in names.values() if isinstance(v, ModuleType) and v.__name__.startswith("transit_crew.")]
    constants = [
        (name, value)
        for space in (names, *(vars(other) for other in ours if not hasattr(other, "__path__")))
        for name, value in space.items()
        if name.isupper() and _is_numeric(value)
    ]
    digests = {hashlib.sha256(repr(constants).encode()).hexdigest()}
    for other in {kernel.py_func.__module__ for kernel in kernels} - {module}:
        digests.add(hashlib.sha256(Path(str(sys.modules[other].__file__)).read_bytes()).hexdigest())
        digests.update(_imported_digests(other))
    return tuple(sorted(digests))


def _is_numeric(value: object) -> bool:
    return all(map(_is_numeric, value)) if isinstance(value, tuple) else isinstance(value, Number)


class _CompileWatch(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        if not COMPILING.seconds():
            log.warning("Compiling the solver. This is done once, and does not count towards a time limit.")
        COMPILING.start()

    def on_end(self, _: object) -> None:
        COMPILING.stop()


_WATCH = _CompileWatch()
event.register("numba:compile", _WATCH)
