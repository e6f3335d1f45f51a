"""The page's files, and its own stream. These routes are no part of the API."""

from importlib.resources import files

from fastapi import APIRouter, Request, Response

from racing._report.page import render_page
from racing._service.access import grant_cookie
from racing._service.routes import EventStream, Folder, TheService

_FILES = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
}
PUBLIC_PATHS = (*_FILES, "/report.css")

page = APIRouter(include_in_schema=False)


def static_file(request: Request) -> Response:
    name, media_type = _FILES[request.scope["path"]]
    content = files("racing._service").joinpath("static", name).read_bytes()
    return Response(content, media_type=media_type)


for path in _FILES:
    page.add_api_route(path, static_file, methods=["GET", "HEAD"])


@page.get("/report.css")
def report_style() -> Response:
    return Response(render_page("style.css") + render_page("run/style.css"), media_type="text/css")


@page.get("/page/runs/{id}")
async def watch_sections(id: str, folder: Folder, service: TheService) -> Response:
    return EventStream(service.events.stream(id, folder, for_page=True))


@page.post("/page/session", status_code=204)
def open_session(request: Request, response: Response, service: TheService) -> None:
    """Trade the token for a cookie, with which a browser may use every route."""
    grant_cookie(request, response, service.token)
