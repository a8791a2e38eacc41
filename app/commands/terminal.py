"""What commands print. Results go to standard output; progress and warnings to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from esehe.commands.options import Flags
from esehe.common.errors import InputError
from esehe.common.folders import free_name
from esehe.common.progress import Progress

if TYPE_CHECKING:
    from esehe.api.result import Result

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """Users' text, with nothing in it that a terminal would obey."""
    return _CONTROL.sub("?", text)


def say(text: str = "") -> None:
    print(plain(text))


def warn(text: str) -> None:
    print(plain(text), file=sys.stderr)


def number(value: float | None, form: str = ",.1f", unit: str = "") -> str:
    """A figure with its unit, or a dash where it has no meaning."""
    return "-" if value is None or value != value else f"{value:{form}} {unit}".rstrip()


def table(title: str, rows: Iterable[Sequence[str]], align: str = "lr") -> None:
    """Print rows under a title. `align` has l or r for each column; its last letter repeats."""
    from rich.cells import cell_len

    rows = list(rows)
    count = max(map(len, rows), default=0)
    widths = [max(cell_len(row[c]) for row in rows if c < len(row)) for c in range(count)]
    say(f"\n{title}")
    for row in rows:
        cells = []
        for cell, width, side in zip(row, widths, align.ljust(count, align[-1]), strict=False):
            padding = " " * (width - cell_len(cell))
            cells.append(cell + padding if side == "l" else padding + cell)
        say(("  " + "  ".join(cells)).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar with the time left, on a terminal, and a word whenever kernels must be compiled."""
    from rich import console, progress

    from esehe.common.kernel_cache import on_first_compilation

    errors = console.Console(stderr=True, markup=False, highlight=False)
    notice = "Compiling the simulation kernels, once for each kind of run. It takes under a minute."
    bar = progress.Progress(console=errors, transient=True, redirect_stdout=False)
    with bar if sys.stderr.isatty() else nullcontext(), on_first_compilation(lambda: warn(notice)):
        task = bar.add_task(label, total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)


def print_json(figures: dict[str, Any]) -> None:
    print(json.dumps(figures, indent=2, allow_nan=False))


def deliver(result: "Result", summarise: Callable[["Result"], None], flags: Flags) -> None:
    """Print a result and its warnings, then store it: a full disk does not lose the answer."""
    from esehe.report.parts.stakes import by_stake

    try:
        if flags.as_json:
            print_json(result.to_dict())
        else:
            summarise(result)
            say()
        sys.stdout.flush()
    finally:
        for warning in by_stake(result.warnings):
            warn(f"Note: {warning}")
        if flags.language != "en" and not flags.out:
            warn("Note: --language is that of the report, and only --out DIR writes one.")
        if out := flags.out:
            _store(result, out, flags.language)


def _store(result: "Result", out: Path, language: str) -> None:
    """A folder that was free before the run may not be now, and the run is not to be lost."""
    from esehe.fleet.results.store import check_replaceable

    try:
        check_replaceable(out)
    except InputError as error:
        result.save(spare := free_name(out), language=language)
        raise InputError(f"{error} The new result is whole, in {spare}.") from None
    result.save(out, language=language)
    warn(f"Wrote {out}. Open {out / 'report.html'} for the charts.")
