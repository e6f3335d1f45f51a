"""The application: the gate, the routes, and one form for every refusal."""

from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.requests import ClientDisconnect

from racing._errors import InputError, Mistake
from racing._service.access import Gate
from racing._service.page import PUBLIC_PATHS, page
from racing._service.refusal import RefusalError
from racing._service.routes import Json, Service, api

_ADVICE = {
    ("query", "name"): "use up to 64 letters, digits, dots, hyphens and underscores, and begin "
    "with a letter or a digit",
    ("body",): 'send a JSON object such as {"budget": 5000}, as application/json',
}


def build_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="racing",
        version=version("racing"),
        description="Submit, watch and fetch races and tunings. Submitting a spec runs code, so "
        "the token is as powerful as a login.",
        docs_url=None,  # both viewers load their scripts from the network
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.include_router(api)
    app.include_router(page)
    app.add_middleware(Gate, token=service.token, public={*PUBLIC_PATHS, "/openapi.json"})
    for kind in (RefusalError, InputError, RequestValidationError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _refuse)
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    match error:
        case RefusalError():
            status, detail = error.status, error.detail
        case RequestValidationError():
            status, detail = 422, "\n".join(map(_describe, error.errors()))
        case OSError():
            status, detail = 503, f"{error.filename or 'racing'}: {error.strerror or error}."
        case _:
            status, detail = 422, str(error)
    return Json({"detail": detail}, status, {"retry-after": "60"} if status == 429 else None)


def _describe(problem: dict) -> str:
    place = ("body",) if problem["type"] == "json_invalid" else tuple(problem["loc"])
    advice = _ADVICE.get(place) or problem["msg"].replace("Input should", "must")
    return str(Mistake(place[1:] or place, f"{advice}."))
