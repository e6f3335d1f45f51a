"""The argument `callback`."""

import contextlib
import inspect
from collections.abc import Callable
from pathlib import Path

import numpy as np

from racing._api.result import Result
from racing._controller.callback import Callback
from racing._errors import InputError
from racing._store import Run

CallbackArgument = Callable[[Result], object]


def callback_from(function: CallbackArgument) -> Callback:
    """A mistake is refused now, and not after the first round has been paid for."""
    if not callable(function) or inspect.iscoroutinefunction(function):
        raise InputError(
            f"callback: must be one ordinary function that takes the result so far, got "
            f"{function!r:.200}."
        )
    try:
        inspect.signature(function).bind(None)
    except ValueError:  # some compiled functions have no signature
        pass
    except TypeError as error:
        raise InputError(
            f"callback: must take the result so far as its one argument: {error}."
        ) from None

    def is_enough(run: Run) -> bool:
        # Only a boolean counts, since `lambda result: log.write(...)` returns a number.
        answer = function(Result(run, is_lazy=True))
        return answer is True or answer is np.True_

    return Callback(is_enough)


def with_result(error: BaseException, result: Result, folder: Path | None) -> BaseException:
    """The callback's own exception, carrying the result so far, which may be stored nowhere."""
    with contextlib.suppress(AttributeError):  # it may be frozen
        kept = []
        if not hasattr(error, "result"):
            error.result = result  # type: ignore[attr-defined]
            kept.append("This exception's attribute `result` is the result so far.")
        if folder:
            kept.append(f"The same call resumes the run in {folder}.")
        count = f"{result.evaluation_count:,}"
        error.add_note(" ".join([f"The callback raised this after {count} evaluations.", *kept]))
    return error
