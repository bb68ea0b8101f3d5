"""The steps of one job on an executor. Scheduling them, and trying again, is the executor's job."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from . import _native
from ._errors import Error, InputTypeError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future


def compute_step(request: str, threads: int, max_memory: int | None) -> bytes | None:
    """None if the step is refused. The job then tries it itself, and raises the true error."""
    try:
        return _native.compute_step(request, threads, max_memory)
    except Error:
        return None


def checked(executor: Executor) -> Executor:
    if hasattr(executor, "get_executor") or not hasattr(executor, "submit"):
        raise InputTypeError(
            "executor= takes a concurrent.futures.Executor; for Dask, pass client.get_executor()"
        )
    return executor


class Exchange:
    """What the native module hands its tasks to, and polls for their replies."""

    def __init__(self, executor: Executor) -> None:
        self._executor = checked(executor)
        self._futures: dict[int, Future[bytes | None]] = {}
        self._ended: deque[int] = deque()

    def submit(self, number: int, request: str, threads: int, max_memory: int | None) -> None:
        future = self._executor.submit(compute_step, request, threads, max_memory)
        self._futures[number] = future
        future.add_done_callback(lambda _: self._ended.append(number))

    def replies(self) -> list[tuple[int, bytes | None]]:
        """A failure of the executor itself is raised, and ends the job."""
        numbers = [self._ended.popleft() for _ in range(len(self._ended))]
        return [(number, self._futures.pop(number).result()) for number in numbers]

    def cancel(self) -> None:
        for future in self._futures.values():
            future.cancel()
