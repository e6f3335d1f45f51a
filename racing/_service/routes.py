"""The routes of the API. Their docstrings are part of its OpenAPI description."""

import asyncio
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, StreamingResponse
from fastapi.security import HTTPBearer
from starlette.concurrency import run_in_threadpool

from racing._plain import plain
from racing._service import actions, processes, schemas
from racing._service.catalog import Catalog
from racing._service.events import Events
from racing._service.folders import find_folder
from racing._service.job import STOP_SECONDS
from racing._service.readings import Reader
from racing._service.refusal import RefusalError
from racing._service.scheduler import MOST_WAITING, Scheduler
from racing._service.specs import spec_text
from racing._store.glance import read_evaluations

_YAML_TYPES = ("application/yaml", "application/x-yaml", "text/yaml", "text/x-yaml")
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
_PROBLEMS = {
    400: "The body cannot be decoded.",
    401: "The token is missing or wrong.",
    403: "The request comes from another origin.",
    404: "There is no such run.",
    409: "The name is taken, or the state of the run does not allow this.",
    413: "The body is larger than 1 MB.",
    415: "The body is neither YAML nor JSON.",
    422: "The spec or a parameter is wrong, or the run's files cannot be used.",
    429: f"{MOST_WAITING} runs are waiting already.",
    503: "The served folder cannot be read or written.",
}


@dataclass(frozen=True)
class Service:
    root: Path
    token: str
    scheduler: Scheduler
    catalog: Catalog
    reader: Reader
    events: Events


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        return schemas.to_json(content)


class EventStream(StreamingResponse):
    media_type = "text/event-stream"

    def __init__(self, events: Any) -> None:
        super().__init__(events, headers={"x-accel-buffering": "no"})  # for nginx


async def _service(request: Request) -> Service:
    return request.app.state.service


TheService = Annotated[Service, Depends(_service)]


def _folder(id: str, service: TheService) -> Path:
    return find_folder(service.root, id)


Folder = Annotated[Path, Depends(_folder)]


def _problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {each: {"model": schemas.Problem, "description": _PROBLEMS[each]} for each in statuses}


def _text(media_type: str, *statuses: int, schema: Any = None) -> dict[str, Any]:
    """The description of a route that answers with text, and with JSON only when it refuses."""
    answer = {200: {"content": {media_type: {"schema": schema or {"type": "string"}}}}}
    return {"response_class": Response, "responses": answer | _problems(*statuses)}


# The gate checks the token. This dependency only puts it into the description.
api = APIRouter(
    prefix="/api",
    dependencies=[Depends(HTTPBearer(auto_error=False))],
    responses=_problems(401, 403, 413, 503),
)


@api.get("/runs", response_model=list[schemas.Run])
def list_runs(service: TheService) -> Response:
    """Those that run, then the queue in its order, then the rest from the latest back."""
    return Json(service.catalog.runs())


@api.post(
    "/runs",
    status_code=201,
    response_model=schemas.Run,
    responses=_problems(409, 415, 422, 429),
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {
                f"application/{kind}": {"schema": schemas.SPEC} for kind in ("yaml", "json")
            },
        }
    },
)
async def submit_run(
    request: Request,
    service: TheService,
    name: Annotated[str, Query(pattern=r"^([A-Za-z0-9][A-Za-z0-9._-]{0,63})?$")] = "",
) -> Response:
    """Queue a spec, whose paths start at the served folder. `name` becomes the run's id."""
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type not in ("application/json", *_YAML_TYPES):
        raise RefusalError(415, "Set Content-Type to application/yaml or application/json.")
    body = await request.body()

    def submit() -> schemas.Run:
        text = spec_text(body, is_json=media_type == "application/json")
        folder = actions.submit(service.scheduler, service.root, text, name)
        return service.catalog.describe(folder.name, folder)

    run = await run_in_threadpool(submit)
    return Json(run, 201, {"location": f"/api/runs/{run.id}"})


@api.get("/runs/{id}", response_model=schemas.RunWithResult, responses=_problems(404, 422))
def get_run(id: str, folder: Folder, service: TheService) -> Response:
    """The state, the progress, and the result so far."""
    run = service.catalog.describe(id, folder)
    return Json(vars(run) | {"result": service.reader.reading(run, folder).result})


@api.get(
    "/runs/{id}/evaluations", response_model=schemas.Evaluations, responses=_problems(404, 422)
)
def list_evaluations(
    folder: Folder,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 100,
) -> Response:
    """New evaluations come last, so a run can be paged through while it goes on."""
    total, evaluations = read_evaluations(folder, offset, limit)
    return Json({"total": total, "evaluations": plain(evaluations, finite=True)})


@api.get("/runs/{id}/evaluations.csv", **_text("text/csv", 404, 422))
def export_evaluations(id: str, folder: Folder, service: TheService) -> Response:
    """Every evaluation, as `racing export` prints them."""
    headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(id)}.csv"}
    return Response(service.reader.csv(folder), headers=headers, media_type="text/csv")


@api.get("/runs/{id}/report", **_text("text/html", 404, 409, 422))
def get_report(folder: Folder, service: TheService) -> Response:
    """The report of a finished or unfinished run."""
    headers = {"content-security-policy": _REPORT_POLICY}
    return HTMLResponse(service.reader.report(folder), headers=headers)


@api.get("/runs/{id}/events", **_text("text/event-stream", 404, 422, schema=schemas.EVENT))
async def watch_run(id: str, folder: Folder, service: TheService) -> Response:
    """Server-sent events named `run`, whose data is a Run, at most once a second.

    The stream ends after the first in which the run is neither queued nor running.
    """
    return EventStream(service.events.stream(id, folder, for_page=False))


@api.post("/runs/{id}/cancel", response_model=schemas.Run, responses=_problems(404, 409, 422))
async def cancel_run(id: str, folder: Folder, service: TheService) -> Response:
    """Stop a queued or running run, and answer once it has stopped. Finished work is kept."""
    await run_in_threadpool(actions.cancel, service.scheduler, folder)
    deadline = time.monotonic() + STOP_SECONDS + 5
    while await run_in_threadpool(processes.is_running, folder) and time.monotonic() < deadline:
        await asyncio.sleep(0.05)
    return Json(await run_in_threadpool(service.catalog.describe, id, folder))


@api.post(
    "/runs/{id}/resume", response_model=schemas.Run, responses=_problems(400, 404, 409, 422, 429)
)
def resume_run(
    id: str, folder: Folder, service: TheService, body: schemas.Resumption | None = None
) -> Response:
    """Queue a run that has stopped. A finished one needs a larger budget."""
    actions.resume(service.scheduler, service.root, folder, body and body.budget)
    return Json(service.catalog.describe(id, folder))
