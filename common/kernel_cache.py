"""A disk cache of compiled kernels that cannot go stale, and that no run depends on.

numba's cache watches only the file that defines a kernel, so an edit to a law or a constant in
another module would leave the old physics running. Here a kernel's cache entry is named after a
hash of its module and of every module of ours that it imports, directly or not.

numba also trusts what it reads, and damaged machine code can crash the process. Here each entry
carries a checksum, and one that cannot be read or written costs only a compilation.
"""

import gc
import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from numba.core import event, serialize
from numba.core.caching import FunctionCache

from esehe.common.interrupts import interrupts_held

_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)|^import ([\w.]+)", re.MULTILINE)
_NEVER_COMPILED = {
    f"esehe.common.{name}"
    for name in ("errors", "folders", "kernel_cache", "memory", "progress", "text", "typed_toml")
} | {"esehe.fleet.scenario.messages"}
"""These hold no law, and no constant or layout that a kernel could take."""


def keep_on_disk(dispatcher: Any) -> None:
    """What numba's `cache=True` does, with checked files, and safe from Ctrl-C."""
    dispatcher.compile = partial(_compile, dispatcher.compile)
    with suppress(RuntimeError, OSError):  # No folder for a cache can be written.
        store = FunctionCache(dispatcher.py_func)
        store._cache_file = _CheckedFiles(store._cache_file)
        dispatcher._cache = _Optional(store)


def _compile(compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """Ctrl-C is heard only between the compiler's passes.

    LLVM calls back into Python, where an interrupt would be printed and dropped, and would leave
    the compiler half-way through its work.
    """
    collecting = gc.isenabled()
    gc.disable()  # Walking the compiler's many objects would add a sixth to the time.
    try:
        with (
            interrupts_held() as let_through,
            event.install_listener("numba:run_pass", _OnStart(let_through)),
        ):
            return compile_or_load(signature)
    finally:
        if collecting:
            gc.enable()


class _OnStart(event.Listener):
    def __init__(self, call: Callable[[], None]) -> None:
        self._call = call

    def on_start(self, _: Any) -> None:
        self._call()

    def on_end(self, _: Any) -> None:
        """Only the start matters."""


class _CheckedFiles:
    """numba's index and data files. The key is in each entry too, as the index has no checksum."""

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load(key) or (None, b"")
        if checksum != hashlib.sha256(content).digest():
            return None
        saved_key, compiled = pickle.loads(content)
        return compiled if saved_key == key else None

    def save(self, key: Any, compiled: Any) -> None:
        content = serialize.dumps((key, compiled))
        entry = hashlib.sha256(content).digest(), content
        try:
            self._files.save(key, entry)
        except Exception:  # A damaged index, which unpickling may report as any error.
            self.flush()
            self._files.save(key, entry)


class _Optional:
    """A cache whose every failure is a miss."""

    def __init__(self, store: Any) -> None:
        self._store, self.cache_path, self.flush = store, store.cache_path, store.flush

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return self._store.load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            self._store.save_overload(signature, compiled)


@cache
def source_hash(*modules: str) -> str:
    """A hash of loaded modules' source and of all that they import from the first's package."""
    package = modules[0].partition(".")[0]
    sources: dict[str, str] = {}
    pending = list(modules)
    while pending:
        name = pending.pop()
        file = getattr(sys.modules.get(name), "__file__", None)
        if name in sources or name in _NEVER_COMPILED or file is None:
            continue
        sources[name] = Path(file).read_text(encoding="utf-8")
        for parent, members, whole in _IMPORT.findall(sources[name]):
            if (parent or whole).partition(".")[0] == package:
                pending += [
                    parent or whole,
                    *(f"{parent}.{m}" for m in re.findall(r"\w+", members)),
                ]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:12]


@contextmanager
def on_first_compilation(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` once if, within the block, a kernel is not in the cache."""
    with event.install_listener("numba:compile", _OnStart(cache(tell))):
        yield
