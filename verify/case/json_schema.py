"""A case has a JSON Schema. The reference of keys and the comments of a copied case are made from it."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import core_schema

from verify.case.schema import Case
from verify.case.section import Section

Schema: TypeAlias = dict[str, Any]


class _ForToml(GenerateJsonSchema):
    def nullable_schema(self, schema: core_schema.NullableSchema) -> Schema:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def function_plain_schema(self, schema: core_schema.PlainValidatorFunctionSchema) -> Schema:
        return {"type": "string", "format": "epoch"}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> Schema:
        if isinstance(schema.get("default"), Section | None):
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: core_schema.ModelSchema) -> Schema:
        table = super().model_schema(schema)
        for key, text in schema["cls"].descriptions().items():
            table["properties"][key]["description"] = text
        return table


def case_schema(strategies: Mapping[str, type[Section]]) -> Schema:
    """Return the schema in draft 7, without references, as editors read best. `strategies` are the built-in kinds."""
    case = _table_schema(Case)
    keys = case["properties"]

    # `load_case` takes the name from the file's, and the epoch and the spacecraft from an orbit file.
    case["required"] = [key for key in case["required"] if key not in ("name", "spacecraft")]
    without_file = {table: {"required": keys[table].pop("required")} for table in ("initial", "spacecraft")}
    case["if"] = {"properties": {"initial": {"required": ["file"]}}}
    case["else"] = {"required": ["spacecraft"], "properties": without_file}

    strategy = keys["strategies"]["items"]
    shared = strategy["properties"]
    shared["kind"]["examples"] = list(strategies)
    strategy["allOf"] = []
    for kind, table in strategies.items():
        own = _table_schema(table)
        own["description"] = " ".join(own.get("description", "").partition("\n\n")[0].split())
        own["properties"] = dict.fromkeys(shared, True) | own["properties"]
        strategy["allOf"].append({"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": own})
    about = {"title": "orbit-verify case", "description": "A spacecraft, its burns or strategies, and what is judged."}
    return {"$schema": "http://json-schema.org/draft-07/schema#"} | case | about


def _table_schema(table: type[Section]) -> Schema:
    schema = table.model_json_schema(schema_generator=_ForToml)
    definitions = schema.pop("$defs", {})

    def inlined(node: Any) -> Any:
        if isinstance(node, list):
            return [inlined(entry) for entry in node]
        if not isinstance(node, dict):
            return node
        named = definitions[node["$ref"].rpartition("/")[2]] if "$ref" in node else {}
        return {key: inlined(value) for key, value in (named | node).items() if key != "$ref"}

    return inlined(schema)


def kinds_of(table: Schema) -> dict[str, Schema]:
    """Return the schemas of the built-in kinds, given that of a `[[strategies]]` table."""
    return {rule["if"]["properties"]["kind"]["const"]: rule["then"] for rule in table.get("allOf", ())}


def keys_of(table: Schema) -> dict[str, Schema]:
    """Return the schema of each key that a table describes."""
    return {key: value for key, value in table.get("properties", {}).items() if isinstance(value, dict)}


def entry_of(table: Schema, key: str, kind: object = None) -> Schema:
    """Return the schema of `key` in a table, which for a strategy depends on its `kind`. A free key's is empty."""
    named = keys_of(table) | keys_of(kinds_of(table).get(str(kind), {}))
    others = table.get("additionalProperties")
    return named.get(key, others if isinstance(others, dict) else {})
