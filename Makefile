# `make demo` and `make test` each set up .venv first. README.md has the same steps without make.

ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

.PHONY: demo test lint bench

demo: .venv/installed
	"$(BIN)/python" -m charkit demo

test: .venv/installed-dev
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4

lint: .venv/installed-dev
	"$(BIN)/python" -m ruff check .
	"$(BIN)/python" -m ruff format --check .
	"$(BIN)/python" -m mypy

# PARTS="simulate read" runs only those.
bench: .venv/installed-dev .venv/pybop/installed
	"$(BIN)/python" -m benchmarks.peers --pybop .venv/pybop/bin/python $(PARTS)

# PyBOP needs an older numpy than the rest.
.venv/pybop/installed: .venv/pyvenv.cfg
	$(PYTHON) -m venv .venv/pybop
	.venv/pybop/bin/python -m pip install --quiet "pybop==26.3"
	echo done > $@

.venv/pyvenv.cfg:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'charkit needs Python 3.11 or later: make PYTHON=python3.11' or 0)"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --editable .
	echo done > $@

.venv/installed-dev: pyproject.toml .venv/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --editable ".[dev]"
	echo done > $@
