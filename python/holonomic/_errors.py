"""Why a call gave no number."""

import re

_OPTION = re.compile(r"--([a-z]+(?:-[a-z]+)*)(?: (left|right)\b)?")


class Error(Exception):
    """The base of every error that this package raises."""

    # The bytes of the text that are at fault.
    _span: tuple[int, int] | None = None


class InputError(Error, ValueError):
    """The input is wrong: bad syntax, a missing condition or a contradiction."""


class InputTypeError(InputError, TypeError):
    """An argument is of a type that cannot be read."""


class LimitError(InputError):
    """The input is past a limit, or would need more memory than allowed."""


class NoAnswerError(Error):
    """The input is valid, but has no answer here."""


class SingularPathError(NoAnswerError, ValueError):
    """The path meets a singular point."""


class IrregularPointError(NoAnswerError, NotImplementedError):
    """A vertex is an irregular singular point that cannot be treated."""


class DivergenceError(NoAnswerError, ValueError):
    """A sum or a limit diverges, or could not be proved not to."""


class UndeterminedError(NoAnswerError, ValueError):
    """The recurrence leaves the term open."""


class UndecidedError(NoAnswerError):
    """A question about exact numbers could be neither proved nor refuted."""


class NoExpansionError(NoAnswerError):
    """The result has no Laurent series in the parameter, or none along this path."""


class Note(UserWarning):
    """A remark on how the input was read, or on why a ball is wider than asked."""


def with_keywords(message: str) -> str:
    """A message of the command, with each option written as its keyword."""

    def keyword(option: re.Match[str]) -> str:
        side = f'"{option[2]}"' if option[2] else ""
        return f"{option[1].replace('-', '_')}={side}"

    def line(text: str) -> str:
        if text.startswith("to read the file"):
            return "to read the file of that name, pass a pathlib.Path"
        # Lines with a bar quote the user's text.
        return text if text.startswith("  |") else _OPTION.sub(keyword, text)

    return "\n".join(map(line, message.split("\n")))


def in_python(error: Error) -> Error:
    """The error of a job, as the caller of a method should see it."""
    error.args = (with_keywords(str(error)),)
    return error.with_traceback(None)
