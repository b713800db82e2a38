PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint check-wheel

demo: .venv/installed
	$(BIN)/depotbench run quickstart --out runs/quickstart

test: .venv/installed
	$(BIN)/pytest -n auto

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-wheel: .venv/installed
	.ci/check-wheel

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
