"""numba's compiler, made to optimise a kernel once, after its laws have been inlined.

Left to itself, it optimises each law and makes machine code of it, and does so again in every law
that calls it. That code never runs, and making it is a third of the time of compiling.
"""

from functools import partial
from typing import Any

from llvmlite import binding
from numba import version_info
from numba.core.compiler import Compiler

OLDEST_TRIED, NEWEST_TRIED = (0, 62), (0, 68)
"""`LawCompiler` leans on numba's internals, so any other release compiles laws in its own way."""
_UNUSED = {"inline_closure_likes", "nopython_rewrites"}
"""Passes for closures and for arithmetic on whole arrays, which kernels do not have."""


class KernelCompiler(Compiler):
    """Skips the passes over single functions, which those over the module repeat."""

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _UNUSED]
            pipeline.finalize()
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None:
            library = self.state.targetctx.codegen().create_library(function.__qualname__)
            library.enable_object_caching()

            def set_layout_only(module: Any) -> None:
                module.data_layout = library.codegen._data_layout

            library._optimize_functions, self.state.library = set_layout_only, library
        return super().compile_extra(function)


class LawCompiler(KernelCompiler):
    """Stops at LLVM's intermediate form, which is all that a kernel takes from a law."""

    def compile_extra(self, function: Any) -> Any:
        if not OLDEST_TRIED <= version_info.short <= NEWEST_TRIED:
            return super().compile_extra(function)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        library = compiled.library
        library._optimize_final_module = partial(_tidy, library)
        library._finalize_final_module = partial(setattr, library, "_finalized", True)
        # numba files a function under its entry point, which may be any built-in of its own.
        entry_point = object().__sizeof__
        self.state.targetctx.insert_user_function(entry_point, compiled.fndesc, [library])
        return compiled._replace(entry_point=entry_point)


def _tidy(library: Any) -> None:
    """Inline the laws that this one calls, and drop the bulk of what numba writes for a line."""
    passes = binding.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(library._final_module, library.codegen._pass_builder())
