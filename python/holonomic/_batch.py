"""Many jobs, here or on an executor."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import Error, InputTypeError, Note
from ._exchange import checked
from ._jobs import run
from ._problems import Recurrence
from ._text import number_text

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Job: TypeAlias = Sequence[object] | Mapping[str, Any] | Callable[[], object]


def batch(jobs: Iterable[Job], *, executor: Executor | None = None) -> list[Any]:
    """The result of each job, in order. A job that fails leaves its `Error` in its place.

    A job is a list of the command's arguments, such as ``["const", "pi", "--digits", 50]``, a
    dictionary with that list under "args", or a function without arguments, such as
    ``functools.partial(airy.eval, 1, digits=50)``.

    With an `executor`, each job is one of its tasks. Without one, they run here in turn.
    """
    tasks = [job if callable(job) else _arguments(job) for job in jobs]
    if executor is None:
        answers = list(map(_answer, tasks))
    else:
        futures: list[Future[tuple[Any, list[str]]]] = []
        try:
            futures.extend(checked(executor).submit(_answer, task) for task in tasks)
            answers = [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()
    for number, (_, notes) in enumerate(answers):
        for note in notes:
            warnings.warn(f"job {number}: {note}", Note, stacklevel=2)
    return [result for result, _ in answers]


def _arguments(job: Any) -> list[str] | Error:
    words = job.get("args") if isinstance(job, Mapping) else job
    if not isinstance(words, list | tuple) or not words:
        return InputTypeError('a job is a function, or a list of arguments such as ["const", "pi"]')
    try:
        # `@FILE` names a file here, as it does for the command.
        return [w if isinstance(w, str) and w[:1] == "@" else number_text(w) for w in words]
    except Error as error:
        return error


def _answer(task: Callable[[], object] | list[str] | Error) -> tuple[Any, list[str]]:
    if isinstance(task, Error):
        return task, []
    try:
        if callable(task):
            return task(), []
        result, notes = run(task)
        return Recurrence(result) if task[0] == "recurrence" else result, notes
    except Error as error:
        return error, []
