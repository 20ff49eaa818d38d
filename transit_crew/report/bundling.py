"""Joins the ES modules of assets/ into one script, since a page that is one file cannot import."""

import re
from importlib.resources import files

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def read_asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def bundle(name: str) -> str:
    """Each module after those that it imports. They then share one scope, so their names must differ."""
    seen, scripts = set(), []

    def add(module: str) -> None:
        if module not in seen:
            seen.add(module)
            text = read_asset(module)
            for imported in _IMPORT.findall(text):
                add(imported)
            scripts.append(_EXPORT.sub("", _IMPORT.sub("", text)))

    add(name)
    return "".join(scripts)
