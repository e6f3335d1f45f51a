"""The loop that hands a controller's tasks to a backend, and brings the outcomes back."""

from contextlib import suppress

from racing._backends import Backend
from racing._controller.controller import Controller
from racing._controller.interrupts import Interrupts
from racing._engine import Workers
from racing._engine.width import advice_on_idle_workers

_WAIT_SECONDS = 0.2


def drive(controller: Controller, backend: Backend) -> None:
    """Run to the end. After an interrupt or an error in the callback, the run is not `done`."""
    history, thinking, advised_slots = controller.run.history, 0.0, 0
    controller.restart_the_clock()  # starting the workers is not charged to the budget
    with Interrupts() as interrupts, suppress(KeyboardInterrupt):
        while not controller.done:
            controller.note_workers(Workers(backend.slots, thinking, backend.running))
            if controller.is_cut_short:
                backend.cancel()  # at once, since deciding may take a while
            decided, began = len(history.decisions), controller.now()
            tasks = controller.ask()
            thinking = max(thinking, controller.now() - began)
            if controller.callback and controller.callback.error:
                controller.tell(backend.collect(0), backend.slots)  # what finished while it ran
                break
            if any(each.part is not None for each in history.decisions[decided:]):
                backend.cancel()
            backend.give_up(controller.unwanted())
            backend.submit(tasks)
            if backend.slots >= max(2 * advised_slots, 1) and not history.ending:
                advised_slots = backend.slots  # at the start, and whenever a cluster has doubled
                _advise_on_width(controller, advised_slots)
            if not controller.done:
                controller.tell(interrupts.allowed(backend.collect, _WAIT_SECONDS), backend.slots)


def _advise_on_width(controller: Controller, slots: int) -> None:
    if advice := advice_on_idle_workers(controller.setup.spec, controller.run.header.plan, slots):
        controller.listener.notice(advice)
