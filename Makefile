PYTHON ?= python3
EXAMPLES ?= 3000
BIN := .venv/bin

# The tests use a small part of what they install, so bytecode is left to the first import.
unexport PYTHONDONTWRITEBYTECODE

# OSRM needs Python 3.12. Beside an older one, its tests get an environment of their own.
IS_RECENT := -c 'import sys, venv; sys.exit(sys.version_info < (3, 12))' 2>/dev/null
RECENT_PYTHON ?= $(shell $(PYTHON) $(IS_RECENT) || for python in python3.12 python3.13 python3.14 \
	$$(pyenv root 2>/dev/null)/versions/3.1[2-9]*/bin/python; \
	do $$python $(IS_RECENT) && echo $$python && break; done)

.PHONY: run test test-main test-osrm lint fuzz

run: .venv/.run
	$(BIN)/pdsc-solve --certify
	$(BIN)/pdsc-verify solution.json

test: lint test-osrm test-main

test-main: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal

test-osrm: $(if $(RECENT_PYTHON),.venv/osrm/.dev)
	$(if $^,.venv/osrm/bin/pytest tests/pdsc/streets/test_osrm.py)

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
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[report,xlsx,streets,air]"
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[dev]"
	touch $@ .venv/.run

.venv/osrm/.dev: pyproject.toml
	$(RECENT_PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[report,streets]" pytest hypothesis
	touch $@
