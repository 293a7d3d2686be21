"""Numba's compiler, without the work that the search does not need.

Numba optimises each function together with all that it calls, and makes machine code for it. So a function
deep in the search would be optimised again for each caller above it. Here only those that Python calls are.
"""

from typing import Any

from numba.core import codegen, compiler

# Numba has type hints for only a part of its interface.
# mypy: disable-error-code="no-untyped-call, attr-defined"


class _WithoutEnvironments:
    """A code generator that links no Python objects to a function. That needs its machine code."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _InnerLibrary(codegen.JITCodeLibrary):
    """Code that is only ever linked into its callers."""

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _OuterLibrary(codegen.JITCodeLibrary):
    """Code that counts no references, and so needs no first round of optimisation to prune the counting."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class InnerCompiler(compiler.Compiler):
    """Compiles a function that only compiled code calls."""

    def compile_extra(self, function: Any) -> Any:
        """Compile into a library that makes no machine code."""
        self.state.library = _InnerLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class OuterCompiler(compiler.Compiler):
    """Compiles a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        """Compile into a library whose machine code can be cached."""
        self.state.library = _OuterLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
