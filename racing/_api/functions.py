"""`race`, `tune`, `run` and `load`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Unpack

from racing._api.callbacks import CallbackArgument, callback_from, with_result
from racing._api.execution import execute
from racing._api.options import (
    Candidates,
    FileOptions,
    Folder,
    Options,
    Parameters,
    TuningOptions,
    as_path,
    check_options,
)
from racing._api.result import Result
from racing._api.setups import setup_from_arguments
from racing._api.spec_files import open_spec_file
from racing._controller import Setup
from racing._progress.display import display_for_python
from racing._store import read_run

TargetArgument = Callable[..., Any] | Mapping[str, Any]


def race(
    target: TargetArgument,
    candidates: Candidates,
    instances: Any,
    *,
    out: Folder | None = None,
    workers: int | None = None,
    ray: bool | str = False,
    progress: bool | None = None,
    callback: CallbackArgument | None = None,
    retry_failed: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Race named configs on the instances, and name the best.

    `target(config, instance, seed)` returns a cost, an `Outcome`, or a mapping of the metrics
    that `objectives` and `constraints` name. The target may also be a mapping like the YAML
    section, such as `{"command": "./solver {instance} {parameters}"}`.

    With `out`, the run is stored there, and the same call resumes it. `workers=0` runs in this
    process. `ray` is True or the address of a cluster. Ctrl-C returns the result so far.
    `retry_failed` runs a stored run's failed evaluations again.

    `progress` is on by default in a terminal or a notebook. `callback` is called with the result
    so far after each decision. If it returns True, the search ends and the verdict follows.

    >>> def miss(config, instance, seed):
    ...     return abs(config["aim"] - instance)
    >>> candidates = {"low": {"aim": 0}, "middle": {"aim": 10}, "high": {"aim": 30}}
    >>> race(miss, candidates, range(5, 15), budget=200, workers=0).best.name
    'middle'
    """
    check_options(options, Options, "race")
    arguments = {"candidates": candidates, "instances": instances, **options}
    return _result_of(
        setup_from_arguments(target, arguments), out, workers, ray, progress, callback, retry_failed
    )


def tune(
    target: TargetArgument,
    parameters: Parameters,
    instances: Any,
    *,
    out: Folder | None = None,
    workers: int | None = None,
    ray: bool | str = False,
    progress: bool | None = None,
    callback: CallbackArgument | None = None,
    retry_failed: bool = False,
    **options: Unpack[TuningOptions],
) -> Result:
    """Search a parameter space for the best config. The other arguments are those of `race`.

    >>> def miss(config, instance, seed):
    ...     return abs(config["aim"] - 3) + instance
    >>> result = tune(miss, {"aim": {"range": [0.0, 10.0]}}, [1, 2], budget=200, workers=0)
    >>> round(result.best.config["aim"])
    3
    """
    check_options(options, TuningOptions, "tune")
    arguments = {"parameters": parameters, "instances": instances, **options}
    return _result_of(
        setup_from_arguments(target, arguments), out, workers, ray, progress, callback, retry_failed
    )


def run(
    file: Folder,
    *,
    out: Folder | None = None,
    workers: int | None = None,
    ray: bool | str = False,
    progress: bool | None = None,
    callback: CallbackArgument | None = None,
    retry_failed: bool = False,
    **options: Unpack[FileOptions],
) -> Result:
    """Run a spec file. Keyword arguments replace its keys."""
    with open_spec_file(Path(file).expanduser(), options, out=as_path(out)) as setup:
        workers = setup.choose_workers(workers, ray)
        return _result_of(setup, out, workers, ray, progress, callback, retry_failed)


def load(folder: Folder) -> Result:
    """The result of the run in a folder, finished or not."""
    return Result(read_run(Path(folder).expanduser()))


def _result_of(
    setup: Setup,
    out: Folder | None,
    workers: int | None,
    ray: bool | str,
    progress: bool | None,
    function: CallbackArgument | None,
    retry_failed: bool,
) -> Result:
    folder, callback = as_path(out), None if function is None else callback_from(function)
    with display_for_python(progress, folder) as display:
        run = execute(setup, display, folder, workers, ray, callback, retry_failed=retry_failed)
        result = Result(run)
    if callback and callback.error and not isinstance(callback.error, KeyboardInterrupt):
        raise with_result(callback.error, result, folder)
    if not result.finished:
        display.notice("The run was interrupted. This is the result so far.")
    return result
