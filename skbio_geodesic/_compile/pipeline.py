"""Sparing Numba's compiler the work that our kernels do not need."""

import contextlib
import gc
from collections.abc import Iterator
from typing import Any

import numba
from numba.core import codegen, compiler, cpu

# No probe can tell whether `_LinkOnly` still fits Numba, so it is for these releases alone.
_CHECKED_RELEASES = (0, 61), (0, 68)

_Compiler: Any = compiler.Compiler


def known_options(**options: Any) -> dict[str, Any]:
    """Return those of some undocumented options that this Numba has."""
    known = getattr(cpu, "CPUTargetOptions", None)
    return {name: value for name, value in options.items() if hasattr(known, name)}


@contextlib.contextmanager
def jit_enabled() -> Iterator[None]:
    """Overrule NUMBA_DISABLE_JIT: our kernels need machine words, which Python's are not."""
    config: Any = numba.config
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, False
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled


def widen_constants(dispatcher: Any) -> None:
    """Keep Numba from compiling an extra version for each constant argument."""
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda arguments, *rest, **keywords: template(
            [numba.types.unliteral(argument) for argument in arguments], *rest, **keywords
        )


class KernelCompiler(_Compiler):  # type: ignore[misc]
    """Compiles a kernel and its callees."""

    def compile_extra(self, func: Any) -> Any:
        """Pause the garbage collector, whose passes would take a tenth of the time."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            with jit_enabled():
                return super().compile_extra(func)
        finally:
            if collecting:
                gc.enable()


class CalleeCompiler(_Compiler):  # type: ignore[misc]
    """Compiles a function that only compiled code calls."""

    def compile_extra(self, func: Any) -> Any:
        """Stop short of machine code, which each kernel makes anew for all its callees."""
        oldest, newest = _CHECKED_RELEASES
        if not oldest <= numba.version_info.short <= newest:
            return super().compile_extra(func)

        class _LinkOnly(codegen.JITCodeLibrary):
            def _optimize_final_module(self) -> None:
                pass

            def _finalize_final_module(self) -> None:
                self._finalized = True

        context = self.state.targetctx
        self.state.flags.no_compile = True
        self.state.library = _LinkOnly(context.codegen(), func.__qualname__)  # type: ignore[no-untyped-call]
        result = super().compile_extra(func)
        # Numba knows a callee by its entry point, which may be any unique built-in.
        name = [func].copy
        context.insert_user_function(name, result.fndesc, [result.library])
        return result._replace(entry_point=name)
