"""The OpenAPI description of the operations."""

from typing import Any

from lexdb.operations.declaration import Operation
from lexdb.operations.parameters import Parameter
from lexdb.server.responses import MEDIA_TYPES

_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean"}
_STRING = {"type": "string"}
_ROWS = {
    "type": "object",
    "required": ["columns", "rows", "truncated"],
    "properties": {
        "columns": {"type": "array", "items": _STRING},
        "rows": {"type": "array", "items": {"type": "array"}},
        "truncated": {"type": "boolean"},
        "total": {"type": "integer"},
        "notes": {"type": "array", "items": {"type": "string"}},
    },
}
_ERROR = {
    "type": "object",
    "properties": {"error": {"type": "object", "properties": {"code": _STRING, "message": _STRING}}},
}
_FORMAT = {
    "type": "string",
    "enum": list(MEDIA_TYPES),
    "default": "json",
    "description": "All but JSON give the whole result.",
}
_FILES = {
    "files": "Ids of uploads.",
    "file": "The id of an upload.",
    "table": "The id of an upload, or a list of objects.",
    "corpus": "The name of a served corpus, or the id of an upload.",
    "output": "Only a name for the download, which is the response.",
}

RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The rows.",
        "content": {kind: {"schema": _ROWS} if name == "json" else {} for name, kind in MEDIA_TYPES.items()},
    },
    "4XX": {"description": "A refusal.", "content": {"application/json": {"schema": _ERROR}}},
}
UPLOAD = {"requestBody": {"required": True, "content": {"application/octet-stream": {}}}}


def _single_schema(parameter: Parameter) -> dict[str, Any]:
    """Return the JSON Schema of a plain value."""
    schema: dict[str, Any] = {"type": _TYPES[parameter.type]}
    if parameter.choices:
        schema["enum"] = list(parameter.choices)
    if parameter.about.least is not None:
        schema["minimum"] = parameter.about.least
    if parameter.about.most is not None:
        schema["maximum"] = parameter.about.most
    return schema


def _schema(parameter: Parameter) -> dict[str, Any]:
    about = parameter.about
    schema: dict[str, Any]
    if about.kind == "table":
        schema = {"type": ["array", "string"]}
    elif about.kind in ("values", "pairs"):
        schema = {"type": ["array", "object"]}
    elif parameter.many:
        schema = {"type": "array", "items": _single_schema(parameter)}
    else:
        schema = _single_schema(parameter)
    if not parameter.required and parameter.default not in (None, ()):
        schema["default"] = parameter.default
    schema["description"] = f"{about.help} {_FILES[about.kind]}" if about.kind in _FILES else about.help
    return schema


def _request(operation: Operation, method: str) -> dict[str, Any]:
    """Describe the arguments: in the query string of a GET, or in the body of a POST."""
    schemas = {name: _schema(parameter) for name, parameter in operation.parameters.items()}
    schemas["format"] = _FORMAT
    required = [name for name, parameter in operation.parameters.items() if parameter.required]
    if method == "GET":
        in_query = [
            {"name": name, "in": "query", "required": name in required, "schema": schema}
            for name, schema in schemas.items()
        ]
        return {"parameters": in_query}
    body = {"type": "object", "properties": schemas, "required": required, "additionalProperties": False}
    return {"requestBody": {"content": {"application/json": {"schema": body}}}}


def route(operation: Operation, method: str) -> dict[str, Any]:
    """Return the arguments of FastAPI's `add_api_route` that describe an operation's GET or POST."""
    summary, _, description = operation.help.partition("\n")
    return {
        "operation_id": operation.name if method == "POST" else f"get_{operation.name}",
        "summary": summary,
        "description": description.strip(),
        "tags": [operation.group],
        "responses": RESPONSES,
        "openapi_extra": _request(operation, method),
    }
