"""A whole rule book: its keys, checked against each other, and its Python rules."""

from collections.abc import Callable
from itertools import count
from typing import Self

from pydantic import PrivateAttr, model_validator

from transit_crew.model.duties import Duty
from transit_crew.rules.schema.contradictions import ContradictionError, find_contradictions
from transit_crew.rules.schema.keys import BookKeys

FORMAT_VERSION = 1

# True, None or 0 accepts the duty; False or a reason refuses it; a positive number is a penalty.
PythonRule = Callable[[Duty], bool | str | float | None]


class RuleBook(BookKeys):
    """A company's rules and pay."""

    _functions: dict[str, PythonRule] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if found := find_contradictions(self):
            raise ContradictionError(found)
        return self

    def __repr__(self) -> str:
        return f"<RuleBook {self.name}{''.join(f', with {name}' for name in self._functions)}>"

    __str__ = __repr__

    @property
    def functions(self) -> dict[str, PythonRule]:
        """The Python rules that finished duties must pass, by name."""
        return dict(self._functions)

    def with_rule(self, rule: PythonRule, name: str | None = None) -> Self:
        """A copy of the book with one more rule, written in Python. A `name` in use replaces that rule."""
        if name is None:  # two lambdas have one name, and the second must not replace the first
            stem = str(getattr(rule, "__name__", "rule")).strip("<>")
            names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
            name = next(free for free in names if free not in self._functions)
        book = self.model_copy()
        book._functions = {**self._functions, name: rule}
        return book


def without_python_rules(book: RuleBook) -> RuleBook:
    plain = book.model_copy()
    plain._functions = {}
    return plain
