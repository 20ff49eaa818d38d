"""`compiled` uses private parts of numba. Pass these before raising the bound on its version."""

import importlib
import os
import subprocess
import sys

import pytest
from numba.core.caching import FunctionCache

from transit_crew.model.compiled import _imported_digests, compiled

CALLEE = """
from transit_crew.model.compiled import compiled
@compiled
def callee():
    return {}
"""
CALLER = """
from cached_callee import callee
from cached_constants import FACTOR
from transit_crew.model.compiled import compiled
@compiled
def caller():
    return FACTOR * callee()
"""


def test_numba_has_the_private_fields_that_are_set():
    def plain():
        pass

    cache = FunctionCache(plain)
    assert callable(cache._guard_against_spurious_io_errors)
    assert callable(cache._cache_file._load_index)
    assert compiled(plain)._cache._cache_file._source_stamp[0] == cache._cache_file._source_stamp


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [("cached_callee.py", CALLEE.format(50), 100), ("cached_constants.py", "FACTOR = 30", 90)],
    ids=["callee", "constant"],
)
def test_a_kernel_is_cached_until_what_it_imports_changes(tmp_path, monkeypatch, file, text, expected):
    def run():
        importlib.invalidate_caches()
        _imported_digests.cache_clear()
        kernel = importlib.import_module("cached_caller").caller
        value = kernel()  # first, since loading a cached kernel imports its module
        for name in ("cached_caller", "cached_callee", "cached_constants"):
            del sys.modules[name]
        return value, bool(kernel.stats.cache_hits)

    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "cached_caller.py").write_text(CALLER)
    (tmp_path / "cached_callee.py").write_text(CALLEE.format(3))
    (tmp_path / "cached_constants.py").write_text("FACTOR = 2")
    assert [run(), run()] == [(6, False), (6, True)]
    (tmp_path / file).write_text(text)
    assert run() == (expected, False)


def test_a_cache_that_names_a_class_of_an_older_release_is_compiled_afresh(tmp_path, monkeypatch):
    source = """
from collections import namedtuple
from transit_crew.model.compiled import compiled
{name} = namedtuple("{name}", "first second")
@compiled
def add(pair):
    return pair.first + pair.second
total = add({name}(1, {second}))
"""
    monkeypatch.syspath_prepend(tmp_path)
    for name, second in (("Old", 2), ("Renamed", 5)):
        (tmp_path / "upgraded.py").write_text(source.format(name=name, second=second))
        importlib.invalidate_caches()
        assert importlib.import_module("upgraded").total == 1 + second
        del sys.modules["upgraded"]


NESTED = """
import sys
import numpy as np
from transit_crew.model.compiled import compiled, compiled_leaf
@compiled_leaf
def root(number):
    if number < 0:
        raise ValueError("negative")
    return number**0.5
@compiled
def roots(count, first):
    found = np.zeros(count)
    for at in range(count):
        found[at] = root(first + at) + (hash("a") != hash("a" * (at + 1)))
    return found
try:
    roots(1, -1)
except ValueError as error:
    print(error)
print(roots(2, 0), len(root.signatures), "numba.np.linalg" in sys.modules)
"""


def test_only_what_python_calls_is_made_machine_code_and_it_loads_without_the_compiler(tmp_path):
    (tmp_path / "nested.py").write_text(NESTED)
    command, env = [sys.executable, tmp_path / "nested.py"], os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.check_output(command, env=env, text=True).splitlines() for _ in range(2))
    assert first == ["negative", "[0. 2.] 0 True"]
    assert second == ["negative", "[0. 2.] 0 False"]
    assert [path.name.split("-")[0] for path in tmp_path.rglob("*.nbi")] == ["nested.roots"]
