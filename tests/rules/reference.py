"""Writes docs/reference/rule-reference.md from the schema's docstrings: `python -m tests.rules.reference`."""

import inspect
import json
import re
import textwrap

from tests.conftest import CHECKOUT
from transit_crew.rules.schema import breaks, roster
from transit_crew.rules.schema.json_schema import full_schema, resolve

PAGE = CHECKOUT / "docs/reference/rule-reference.md"
OPENING = """\
<!-- Made from rules/schema/ by `python -m tests.rules.reference`. Edit the docstrings there. -->
# Rule book reference

Every key of a rule book. [Rule books](../how-to/rule-books.md) explains how the parts work together.

A length of time is a number of minutes, and may have decimals. A time of day is text such as `"06:30"`, and
passes `"24:00"` for the small hours of the same service day. `NAME` is a name of your choice. A key with no
default is off until it is given.
"""
# Tables that stand under many keys.
TITLES = {
    "RuleBook": "The top level",
    "Signing": "`sign_on` and `sign_off`",
    "Limit": "Range",
    "TimeLimit": "Range of times",
    "Tier": "Tier",
    "Preference": "Preference",
}
PREFACES = {"ContinuousRule": ("`breaks.NAME`", breaks), "RosterRules": (None, roster)}
SCALARS = {"boolean": "true or false", "integer": "whole number", "number": "number", "string": "text"}


def inner_tables(schema, path):
    """The tables that a key holds, each with the path of its own keys."""
    schema = resolve(schema)
    if "properties" in schema:
        return [(schema, path)]
    if "oneOf" in schema:
        return [(resolve(option), path) for option in schema["oneOf"]]
    if isinstance(schema.get("additionalProperties"), dict):
        name = "MEASURE" if "propertyNames" in schema else "NAME"
        return inner_tables(schema["additionalProperties"], f"{path}.{name}")
    return inner_tables(schema["items"], path) if "items" in schema else []


def find_tables(table, path, found):
    kind = table["properties"].get("kind")
    title = f'`kind = "{kind["const"]}"`' if kind else TITLES.get(table["title"], f"`{path}`")
    if table["title"] not in found:
        found[table["title"]] = (title, table)
        # A type's `pay` and `cost` are described as the book's own, so types come after those.
        for key in sorted(
            table["properties"], key=lambda key: not path and key in ("types", "cut", "roster", "days")
        ):
            for inner in inner_tables(table["properties"][key], f"{path}.{key}".lstrip(".")):
                find_tables(*inner, found)
    return found


def link(title, text):
    return f"[{text}](#{re.sub(r'[^a-z0-9_ -]', '', title.lower()).replace(' ', '-')})"


def choices(values):
    return ", ".join(f"`{json.dumps(value)}`" for value in values)


def describe_value(schema, tables):
    options = [option for option in schema.get("anyOf", ()) if option.get("type") != "null"]
    if len(options) > 1:
        return ", ".join(describe_value(option, tables) for option in options)
    schema = resolve(schema)
    if "properties" in schema:
        title = tables[schema["title"]][0]
        return link(title, "table" if "`" in title else title.lower())
    if "oneOf" in schema:
        return link(PREFACES["ContinuousRule"][0], "table")
    if "enum" in schema or "const" in schema:
        return choices(schema.get("enum") or [schema["const"]])
    if schema["type"] == "object":
        names = choices(schema["propertyNames"]["enum"]) if "propertyNames" in schema else "name"
        return f"a {describe_value(schema['additionalProperties'], tables)} for each {names}"
    if schema["type"] == "array":
        most = f" (up to {schema['maxItems']})" if "maxItems" in schema else ""
        return f"list{most} of {describe_value(schema['items'], tables)}"
    return SCALARS[schema["type"]]


def describe_key(key, schema, table, tables):
    default = schema.get("default")
    shown = "" if default in (None, "", []) or isinstance(default, dict) else choices([default])
    meaning = schema.get("description") or resolve(schema).get("description", "").partition("\n\n")[0]
    cells = [
        f"`{key}`",
        describe_value(schema, tables),
        "required" if key in table.get("required", ()) else shown,
        " ".join(meaning.split()),
    ]
    return f"| {' | '.join(cells)} |"


def wrap(text):
    return "\n\n".join(textwrap.fill(" ".join(part.split()), 110) for part in text.split("\n\n"))


def make_page():
    tables, parts = find_tables(full_schema(), "", {}), [OPENING.rstrip()]
    for name, (title, table) in tables.items():
        heading, module = PREFACES.get(name, (None, None))
        about = table["description"]
        if heading:
            parts += [f"## {heading}", wrap(inspect.getdoc(module))]
        elif module:
            about = inspect.getdoc(module)
        rows = [describe_key(key, schema, table, tables) for key, schema in table["properties"].items()]
        is_inner = re.search(r"[.=]", title.replace(".NAME", "")) or name in (
            "Limit",
            "TimeLimit",
            "Tier",
            "Preference",
        )
        header = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        parts += [f"{'###' if is_inner else '##'} {title}", wrap(about), "\n".join(header + rows)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(make_page(), encoding="utf-8")
