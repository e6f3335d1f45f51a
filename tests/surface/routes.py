"""The routes of the API, from its OpenAPI description, a fact to a line."""

from types import SimpleNamespace

from racing._service.app import build_app

DESCRIPTION = build_app(SimpleNamespace(token="unused")).openapi()


def facts():
    for url, methods in DESCRIPTION["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {url}"
            for each in operation.get("parameters", ()):
                default = each["schema"].get("default")
                need = "required" if each["required"] else f"{default!r} by default"
                yield f"{route} takes {each['name']} in the {each['in']}, {need}"
            for kind, body in operation.get("requestBody", {}).get("content", {}).items():
                yield f"{route} takes {kind}"
                yield from _fields(f"{route} body", body["schema"])
            for status, answer in operation["responses"].items():
                for kind, body in answer.get("content", {}).items():
                    yield f"{route} answers {status} with {kind}"
                    if status < "300" or status == "401":  # every refusal has the same fields
                        yield from _fields(f"{route} {status}", body["schema"])


def _fields(path, schema):
    schema = (
        DESCRIPTION["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        if "$ref" in schema
        else schema
    )
    yield from (f"{path} may be {word}" for word in schema.get("enum", ()))
    if "type" in schema and schema["type"] not in ("object", "array"):
        yield f"{path} may be of type {schema['type']}"
    for form in schema.get("anyOf", ()):
        yield from _fields(path, form)
    if "items" in schema:
        yield from _fields(f"{path}[]", schema["items"])
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name} is a field"
        yield from _fields(f"{path}.{name}", inner)
