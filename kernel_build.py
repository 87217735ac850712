"""How ``setup.py`` compiles the kernels, and keeps that quick.

Most of the C that Cython writes is support code, the same in every module, or runs once on import.
From Cython 3.1 the support code is compiled once and shared. What is left of both is not optimised.
"""

from __future__ import annotations

import gc
import itertools
import os
import re
from pathlib import Path

from setuptools import Extension
from setuptools.command.build_ext import build_ext

PACKAGE = "sweep_coverage"
SUPPORT = f"{PACKAGE}._cython_support"
DIRECTIVES = {"language_level": 3, "auto_pickle": False, "binding": False}

# With "O0" alone, GCC keeps a register for the frame pointer in every other function too.
_COLD_START = '#pragma GCC push_options\n#pragma GCC optimize("O0", "omit-frame-pointer")\n'
_COLD_END = "#pragma GCC pop_options\n"
_RUN_ON_IMPORT = re.compile(
    r"^/\* #### Code section: (?:init_\w+|cached_\w+|pystring_table) ### \*/\n"
    r".*?(?=^/\* #### Code section: )",
    re.M | re.S,
)
_MEMORYVIEW_CLASSES = re.compile(
    rf'^/\* #### Code section: module_code ### \*/\n(?:(?!^/\* "{PACKAGE}/).)*?'
    rf'(^/\* "View\.MemoryView".*?)(?=^/\* "{PACKAGE}/)',
    re.M | re.S,
)


def cython_version() -> tuple[int, ...]:
    """Return the major and minor version, or nothing where Cython is missing."""
    try:
        from Cython import __version__
    except ImportError:
        return ()
    return tuple(map(int, re.findall(r"\d+", __version__)[:2]))


def kernels() -> list[Extension]:
    """Return an extension for each module named ``*_kernel.py``, or with a .pxd of its name.

    Those of the second kind also run as they are, so a robot does without them if it must.
    """
    extensions = [_extension(SUPPORT, [], "-O2")] if cython_version() >= (3, 1) else []
    for path in sorted(Path(PACKAGE).rglob("*.py")):
        is_kernel = path.stem.endswith("_kernel")
        if is_kernel or path.with_suffix(".pxd").exists():
            name = ".".join(path.with_suffix("").parts)
            extensions.append(_extension(name, [str(path)], "-O3" if is_kernel else "-O2"))
    return extensions


def _extension(name: str, sources: list[str], level: str) -> Extension:
    # The C is generated, so its warnings are of no use to whoever is installing.
    is_chosen = "-O" in os.environ.get("CFLAGS", "")
    flags = ["-w"] if is_chosen else ["-w", level, "-g0"]
    return Extension(name, sources, extra_compile_args=flags)


def with_cold_code_marked(code: str) -> str:
    """Return a module's C, with GCC told not to optimise what is seldom run."""
    if _COLD_END in code:
        return code
    if classes := _MEMORYVIEW_CLASSES.search(code):
        start, end = classes.span(1)
        code = code[:start] + _COLD_START + code[start:end] + _COLD_END + code[end:]
    return _RUN_ON_IMPORT.sub(lambda section: _COLD_START + section[0] + _COLD_END, code)


class BuildKernels(build_ext):
    """Cython runs only here, so reading the package's metadata costs nothing."""

    def run(self) -> None:
        if cython_version() < (3, 0):
            raise SystemExit(
                f"{PACKAGE} needs Cython 3.0 or later to compile its kernels. On a robot's "
                "computer, set SWEEP_COVERAGE_AGENT_ONLY=1 to do without them."
            )
        print(f"kernels: translating {len(self.extensions)} modules to C", flush=True)
        self._translate()
        self._started = itertools.count(1)
        super().run()

    def build_extension(self, extension: Extension) -> None:
        share = f"{next(self._started)} of {len(self.extensions)}"
        print(f"kernels: compiling {share}, {extension.name}\n", end="", flush=True)
        super().build_extension(extension)

    def _translate(self) -> None:
        from Cython.Build import cythonize
        from Cython.Compiler import Errors

        Errors.LEVEL = 2  # Or 3.0 warns of each annotation that it has been told to ignore.
        is_shared = any(extension.name == SUPPORT for extension in self.extensions)
        sharing = {"shared_utility_qualified_name": SUPPORT} if is_shared else {}
        gc.disable()  # Cython makes many objects and little garbage.
        try:
            translated = cythonize(
                self.extensions,
                build_dir="build/cython",
                compiler_directives=DIRECTIVES,
                quiet=True,
                **sharing,
            )
        finally:
            gc.enable()
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
            path = Path(extension.sources[0])
            code = path.read_text(encoding="utf-8")
            if (marked := with_cold_code_marked(code)) != code:
                path.write_text(marked, encoding="utf-8")
