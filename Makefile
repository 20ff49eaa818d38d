PYTHON ?= python3
BIN := .venv/bin

# Or each of the many commands in the tests would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint wheel-check install install-dev

demo: install
	$(BIN)/transit-crew demo --out out/demo

test: install-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: install-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p transit_crew
	$(BIN)/lint-imports
	npm run --silent lint

wheel-check: install-dev
	$(BIN)/python .ci/check_wheel.py

install: .venv/installed

install-dev: .venv/installed-dev

# Only for linting the browser code. Users need no Node.
node_modules: package.json
	npm install --silent --no-audit --no-fund
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	@touch $@ .venv/installed
