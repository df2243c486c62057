"""Numba's pipeline, arranged so that a kernel is optimised and turned into machine code once.

Left alone, Numba does both to every step, and again to every step that calls it. Here a step stops at
tidied LLVM code, and a kernel links all the steps beneath it.
"""

from types import BuiltinFunctionType
from typing import Any, ClassVar

import llvmlite.binding as llvm
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass

from cointsim._core.lowering import PlainLowering

# For what no kernel has: `with`, closures, array expressions, `raise`, and loops over mixed tuples.
_NEEDLESS = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)


class _Library(JITCodeLibrary):
    _codegen: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _passes(self, level: int) -> Any:
        """The lanes are the vectors, and the loops that gain from unrolling are written unrolled."""
        tuning = llvm.create_pipeline_tuning_options(speed_level=level)
        tuning.loop_vectorization = tuning.slp_vectorization = False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        return llvm.create_pass_builder(self._codegen._tm, tuning)


class _StepLibrary(_Library):
    def finalize(self) -> None:
        for function in self.get_defined_functions():
            passes = llvm.create_new_function_pass_manager()
            passes.add_sroa_pass()
            passes.add_simplify_cfg_pass()
            passes.add_instruction_combine_pass()
            passes.add_simplify_cfg_pass()
            passes.run(function, self._passes(1))
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _KernelLibrary(_Library):
    def finalize(self) -> None:
        linked = self._linking_libraries = list(dict.fromkeys(self._linking_libraries))
        for library in linked:  # the list grows until it holds every step beneath the kernel
            if isinstance(library, _StepLibrary):
                linked += [
                    inner for inner in dict.fromkeys(library._linking_libraries) if inner not in linked
                ]
        # Numba's own functions come last, because the linker drops those that nothing calls yet.
        linked.sort(key=lambda library: not isinstance(library, _StepLibrary))
        super().finalize()

    def _optimize_final_module(self) -> None:
        steps = (library for library in self._linking_libraries if isinstance(library, _StepLibrary))
        private = {function.name for step in steps for function in step.get_defined_functions()}
        for function in self.get_defined_functions():
            if function.name in private:
                function.linkage = "internal"
        builder = self._passes(2)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "cointsim_lowering"
    lowering_class = PlainLowering


class _RememberingTypes:
    """Numba's typing context, which tries every definition of an operator at every use of it."""

    _known: ClassVar[dict[tuple, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, named: Any) -> Any:
        if named or not isinstance(getattr(function, "typing_key", function), BuiltinFunctionType):
            return self._context.resolve_function_type(function, arguments, named)
        key = function, *arguments
        if key not in self._known:
            self._known[key] = self._context.resolve_function_type(function, arguments, named)
        return self._known[key]


class _Compiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        self.state.typingctx = _RememberingTypes(self.state.typingctx)
        manager = DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Lowering if kind is typed_passes.NativeLowering else kind, description)
            for kind, description in manager.passes
            if kind not in _NEEDLESS
        ]
        manager.finalize()
        return [manager]


class StepCompiler(_Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), func.__qualname__)
        result = super().compile_extra(func)
        # Callers find a step by its entry point, which has to be a built-in function. It is never called.
        entry = object().__sizeof__
        self.state.targetctx.insert_user_function(entry, result.fndesc, [result.library])
        return result._replace(entry_point=entry)


class KernelCompiler(_Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)
