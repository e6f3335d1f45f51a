"""Server-sent events. All who watch a run share one look at it."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakValueDictionary

from markupsafe import Markup
from starlette.concurrency import run_in_threadpool

from racing._errors import InputError
from racing._run_folder import LOG_NAME
from racing._service.catalog import Catalog
from racing._service.folders import is_own_file
from racing._service.readings import Reader
from racing._service.schemas import UNDER_WAY, Run, to_json
from racing._targets.output import tail

_TICK_SECONDS = 1.0
_QUIET_SECONDS = 15
"""Proxies close a stream that says nothing for long."""


@dataclass(frozen=True)
class _Look:
    run: Run
    run_event: bytes
    sections_event: bytes = b""


class _Feed:
    """Looks at a run once a tick, for whoever asks first. The others get the same look."""

    def __init__(self, look: Callable[[], _Look]) -> None:
        self._look = look
        self._tick = -1
        self._latest: asyncio.Future[_Look] | None = None

    async def latest(self, *, fresh: bool) -> _Look:
        tick = int(time.monotonic() / _TICK_SECONDS)
        if self._latest is None or fresh or (tick != self._tick and self._latest.done()):
            self._tick, self._latest = tick, asyncio.ensure_future(run_in_threadpool(self._look))
        return await asyncio.shield(self._latest)


class Events:
    """Streams end once `is_closing` says so, since the server waits for them."""

    def __init__(self, catalog: Catalog, reader: Reader, is_closing: Callable[[], bool]) -> None:
        self._catalog, self._reader, self._is_closing = catalog, reader, is_closing
        self._feeds: WeakValueDictionary[tuple[str, bool], _Feed] = WeakValueDictionary()

    async def stream(self, id: str, folder: Path, *, for_page: bool) -> AsyncIterator[bytes]:
        """A `run` event at each change, until the run rests.

        The page gets `sections` too, and stays on, to see somebody else resume the run.
        """
        feed = self._feeds.setdefault(
            (id, for_page), _Feed(lambda: self._look(id, folder, for_page))
        )
        sent: tuple[bytes, ...] = ()
        sent_at = time.monotonic()
        while not self._is_closing():
            # A stream that ends when the run rests must not start from an old look.
            look = await feed.latest(fresh=not sent and not for_page)
            current = (look.run_event, look.sections_event)
            news = b"".join(event for event in current if event not in sent)
            if news or time.monotonic() - sent_at > _QUIET_SECONDS:
                yield news or b":\n\n"
                sent, sent_at = current, time.monotonic()
            if look.run.state not in UNDER_WAY and not (for_page and folder.exists()):
                return
            await asyncio.sleep(_TICK_SECONDS - time.monotonic() % _TICK_SECONDS)

    def _look(self, id: str, folder: Path, for_page: bool) -> _Look:
        run = self._catalog.describe(id, folder)
        if not for_page:
            return _Look(run, _event("run", run))
        try:
            sections = self._reader.reading(run, folder).sections
        except InputError as error:
            sections = {"warnings": Markup('<p class="warning">{}</p>').format(error)}
        return _Look(run, _event("run", run), _event("sections", sections | _log_section(folder)))


def _log_section(folder: Path) -> dict[str, str]:
    """The run's notices, such as that it waits for a node."""
    with suppress(OSError):
        if is_own_file(folder / LOG_NAME):
            with (folder / LOG_NAME).open("rb") as log:
                if text := tail(log).strip():
                    return {"log": Markup('<h2>Log</h2><pre class="output">{}</pre>').format(text)}
    return {}


def _event(name: str, data: object) -> bytes:
    return b"event: %s\ndata: %s\n\n" % (name.encode(), to_json(data))
