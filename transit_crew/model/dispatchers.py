"""Numba's dispatcher and cache, changed to compile and to load kernels sooner.

All this rests on parts that are private to numba. Tests guard them, and pyproject.toml bounds its version.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from numba.core import types
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.cpython import hashing  # noqa: F401  (the one part of the compiler that gives machine code symbols)


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only linked into its callers. It is optimised, and made machine code, there."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def add_ir_module(self, module: Any) -> None:
        # The wrapper that unpacks Python's arguments is long, and gains next to nothing from being optimised.
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        # A callee that nothing else may call can lose the arguments that it does not use.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _KernelCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels see it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile it once more for each constant that it is given."""
        constants = (types.IntegerLiteral, types.BooleanLiteral)
        plain = [kind.literal_type if isinstance(kind, constants) else kind for kind in args]
        return super().get_call_template(plain, kws)

    def add_overload(self, result: Any) -> None:
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=result.fndesc)


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], digests: tuple[str, ...]) -> None:
        super().__init__(function)
        # Numba watches only a kernel's own file, and would keep a stale callee or constant from another.
        index = self._cache_file
        index._source_stamp = (index._source_stamp, digests)
        index._load_index = partial(_read_index, index._load_index)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all of its compiler, which machine code does not need."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
        return None

    def _guard_against_spurious_io_errors(self) -> suppress:
        return suppress(OSError)  # a full disk, say


def _read_index(read: Callable[[], dict[Any, str]]) -> dict[Any, str]:
    """Numba unpickles an index before it sees that it is stale, and an old one may name a lost class."""
    try:
        return read()
    except (AttributeError, ImportError):
        return {}


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Only a call from Python makes machine code. Numba would make it again at each level of nested calls."""

    def __init__(self, py_func: Callable[..., Any], locals: Any = None, targetoptions: Any = None) -> None:
        super().__init__(py_func, locals, targetoptions, _KernelCompiler)

    def keep_on_disk(self, digests: tuple[str, ...]) -> None:
        """Until its file or the digests change. Raises RuntimeError if no cache folder can be written."""
        self._cache = _Cache(self.py_func, digests)

    def awaits_caching(self) -> bool:
        """Whether it has never been compiled, and another process could do that for this one."""
        if isinstance(self._cache, _Cache) and not self.overloads:
            with suppress(OSError):
                return not self._cache._cache_file._load_index()
        return False

    @cached_property
    def _callee(self) -> _Callee:
        options = {**self.targetoptions, "no_cpython_wrapper": True}
        return _Callee(self.py_func, self.locals, options, _CalleeCompiler)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)
