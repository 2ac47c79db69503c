"""All the public operations, by name, in the order in which `lexdb --help` lists them."""

from lexdb.operations import (
    analysis,
    classes,
    documents,
    extraction,
    fields,
    files,
    glossary,
    queries,
    statistics,
    structure,
    study,
    tagging,
)
from lexdb.operations.declaration import Operation

_MODULES = (
    *(documents, fields, queries, statistics, study, glossary),
    *(analysis, tagging, structure, classes, extraction, files),
)

OPERATIONS = {
    member.name: member for module in _MODULES for member in vars(module).values() if isinstance(member, Operation)
}
