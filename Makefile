PYTHON ?= python3
EXAMPLES ?= 3000
BIN := .venv/bin

# The tests use a small part of what they install, so bytecode is left to the first import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint fuzz

run: .venv/.run
	$(BIN)/pdsc-solve --certify
	$(BIN)/pdsc-verify solution.json

test: lint
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fuzz: .venv/.dev
	PDSC_FUZZ=$(EXAMPLES) $(BIN)/pytest -n 2 -m hypothesis

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[report,xlsx]"
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[dev]"
	touch $@ .venv/.run
