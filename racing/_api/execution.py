"""Running a setup to its end on the backend that the user chose."""

from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from racing._api.reporting import leave_report
from racing._api.result import Result
from racing._backends import Backend, Workload
from racing._backends.in_process import InProcessBackend
from racing._backends.processes import ProcessBackend
from racing._backends.timing import Machine, crowding_warning
from racing._controller import Controller, Listener, Setup, drive
from racing._controller.callback import Callback
from racing._errors import InputError, OutageError
from racing._store import Run


def execute(
    setup: Setup,
    listener: Listener,
    out: Path | None,
    workers: int | None,
    ray: bool | str,
    callback: Callback | None = None,
    *,
    retry_failed: bool = False,
) -> Run:
    """The run, which is unfinished if it was interrupted."""
    if workers is not None and (not isinstance(workers, int) or workers < 0):
        raise InputError(f"workers: must be a whole number from 0 up, got {workers!r}.")
    if ray and workers == 0:
        raise InputError("0 workers means running in this process, which does not go with Ray.")
    if workers is None and setup.spec.target.table and not ray:
        workers = 0  # looking a cell up is quicker than asking a worker to
    folder = out and out.absolute()  # a target in this process may change the working folder
    controller = Controller(setup, out, listener, callback, retry_failed=retry_failed)
    try:
        with controller, suppress(KeyboardInterrupt):  # also while workers start or stop
            if not controller.done:
                backend = open_backend(controller.setup.workload, workers, ray, listener.notice)
                with closing(backend):
                    drive(controller, backend)
    except OutageError as error:
        error.result = Result(controller.run)
        raise
    finally:
        listener.end(controller.run)
        leave_report(controller.run, folder, listener)
    return controller.run


def open_backend(
    workload: Workload,
    workers: int | None,
    ray: bool | str,
    notice: Callable[[str], None] = lambda text: None,
) -> Backend:
    if ray:
        from racing._backends.ray.backend import RayBackend

        return RayBackend(workload, ray if isinstance(ray, str) else None, workers, notice)
    if workload.needs:
        notice(
            f"Without --ray only `cpus` is reserved, and not {', '.join(workload.needs)}. "
            "Limit the evaluations at once with --workers, and each one's memory with "
            "`memory_limit`."
        )
    if (
        workers
        and workload.clock
        and (warning := crowding_warning(Machine.here(), workers, workload.cpus, workload.clock))
    ):
        notice(warning)
    if workers == 0 and workload.target.worker_limits.memory:
        notice("With 0 workers the function runs in this process, so `memory_limit` does not hold.")
    return InProcessBackend(workload) if workers == 0 else ProcessBackend(workload, workers)
