"""A progress bar on a terminal or in a notebook, for work that takes more than a second."""

import datetime
import sys
import threading
import time

_DELAY = 1.0
_INTERVAL = 0.25
_WIDTH = 30


def has_audience() -> bool:
    if threading.current_thread() is not threading.main_thread() or sys.stderr is None:
        return False
    return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()


class Bar:
    """Called with the share of the work that is done."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = _DELAY
        self._length = 0

    def __call__(self, share: float) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed < self._due:
            return
        self._due = elapsed + _INTERVAL
        filled = "=" * int(share * _WIDTH)
        line = f"{_clock(elapsed)} [{filled:{_WIDTH}}] {min(share, 0.99):4.0%}"
        if 1e-4 < share < 1:
            line += f"  about {_clock(elapsed * (1 - share) / share)} left"
        self._write(line.ljust(self._length))
        self._length = max(self._length, len(line))

    def wipe(self) -> None:
        if self._length:
            self._write(" " * self._length + "\r")

    @staticmethod
    def _write(line: str) -> None:
        print(f"\r{line}", end="", file=sys.stderr, flush=True)


def _clock(seconds: float) -> str:
    return str(datetime.timedelta(seconds=round(seconds)))
