"""Spare numba the work that our kernels do not need, which is half of its time.

numba optimises every function twice and makes machine code for it. It then copies the function
into each caller, and does all that again. Only a kernel's own machine code is ever run.
"""

from typing import Any

import llvmlite.binding
from numba.core import codegen, compiler

# These parts of numba are private. pyproject.toml bounds its version for them.
_Library: Any = codegen.JITCodeLibrary
_Compiler: Any = compiler.Compiler


class _TidiedLibrary(_Library):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only enough to make a function small before it is copied."""
        module.data_layout = self._codegen._data_layout
        manager = llvmlite.binding.create_new_module_pass_manager()
        manager.add_sroa_pass()  # which turns variables into registers
        manager.add_simplify_cfg_pass()
        manager.add_instruction_combine_pass()
        manager.run(module, self._codegen._pass_builder())


class _KernelLibrary(_TidiedLibrary):
    def _optimize_final_module(self) -> None:
        """Without numba's first pass, which serves its reference counting."""
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


class _CalleeLibrary(_TidiedLibrary):
    """It only holds code for its callers to copy."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return _WithoutMachineCode(self._codegen)


class _WithoutMachineCode:
    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, *_: object) -> None:
        """This would write into the machine code's memory."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


def _pipeline(library_class: Any) -> Any:
    class Pipeline(_Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library_class(self.state.targetctx.codegen(), function.__name__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return Pipeline


KERNEL_PIPELINE = _pipeline(_KernelLibrary)
CALLEE_PIPELINE = _pipeline(_CalleeLibrary)
