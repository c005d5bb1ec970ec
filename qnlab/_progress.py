"""A progress line that appears only when work turns out to be long.

tqdm is not used: in a notebook it writes in red or leaves a widget, and it counts where we report a status.
"""

import sys
import time
from typing import Self

_QUIET_SECONDS = 3.0
_SECONDS_BETWEEN = 0.5
_GROWTH_IN_A_LOG = 4  # each line comes after this many times the wait so far


class Progress:
    """Use as a context manager, and call `update` as often as is convenient."""

    def __init__(self, task: str) -> None:
        self._task = task
        self._start = time.monotonic()
        self._next = self._start + _QUIET_SECONDS
        self._shown = False

    def __enter__(self) -> Self:
        return self

    def update(self, status: str) -> None:
        if time.monotonic() >= self._next:
            self._next = time.monotonic() + _SECONDS_BETWEEN
            self._show(status)

    def __exit__(self, failure: object, *_: object) -> None:
        if self._shown:
            self._show("stopped" if failure else "done")
            if not hasattr(self, "_handle") and _is_terminal():
                print(file=sys.stderr)

    def _show(self, status: str) -> None:
        line = f"{self._task}: {status}"
        if "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
            # Jupyter paints standard error red, as if something had failed.
            from IPython.display import DisplayHandle

            if not self._shown:
                self._handle = DisplayHandle()
            show = self._handle.update if self._shown else self._handle.display
            show({"text/plain": line}, raw=True)
        elif _is_terminal():
            print(f"\r{line:<70}", end="", file=sys.stderr, flush=True)
        elif sys.stderr:
            print(line, file=sys.stderr, flush=True)
            self._next = self._start + _GROWTH_IN_A_LOG * (time.monotonic() - self._start) + _SECONDS_BETWEEN
        self._shown = True


def _is_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())
