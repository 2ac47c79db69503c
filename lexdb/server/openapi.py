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


def _schema(parameter: Parameter) -> dict[str, Any]:
    about = parameter.about
    schema: dict[str, Any] = {"type": _TYPES[parameter.type]}
    schema |= {
        key: value
        for key, value in (("enum", list(parameter.choices) or None), ("minimum", about.least), ("maximum", about.most))
        if value is not None
    }
    if about.kind in ("table", "values", "pairs"):
        schema = {"type": ["array", "string" if about.kind == "table" else "object"]}
    elif parameter.many:
        schema = {"type": "array", "items": schema}
    if not parameter.required and parameter.default not in (None, ()):
        schema["default"] = parameter.default
    return schema | {"description": f"{about.help} {_FILES.get(about.kind or '', '')}".strip()}


def route(operation: Operation, method: str) -> dict[str, Any]:
    schemas = {name: _schema(parameter) for name, parameter in operation.parameters.items()} | {"format": _FORMAT}
    required = [name for name, parameter in operation.parameters.items() if parameter.required]
    if method == "GET":
        extra: dict[str, Any] = {
            "parameters": [
                {"name": name, "in": "query", "required": name in required, "schema": schema}
                for name, schema in schemas.items()
            ]
        }
    else:
        body = {"type": "object", "properties": schemas, "required": required, "additionalProperties": False}
        extra = {"requestBody": {"content": {"application/json": {"schema": body}}}}
    summary, _, description = operation.help.partition("\n")
    return {
        "operation_id": operation.name if method == "POST" else f"get_{operation.name}",
        "summary": summary,
        "description": description.strip(),
        "tags": [operation.group],
        "responses": RESPONSES,
        "openapi_extra": extra,
    }
