PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test test-long lint docs check-wheel check-lowest

demo: .venv/installed
	$(BIN)/depotbench run quickstart --out runs/quickstart

test: .venv/installed
	$(BIN)/pytest -n auto

# The tests that `make test` leaves out, and the random side constraints on more seeds.
test-long: .venv/installed
	$(BIN)/pytest -n auto -m long
	DEPOTBENCH_TEST_SEEDS=200 $(BIN)/pytest -n auto tests/algorithms/test_side_constraints_solved.py

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

check-wheel: .venv/installed
	.ci/check-wheel

# The tests, on the oldest release of each dependency that pyproject.toml allows.
# TESTS narrows them, as in: make check-lowest TESTS=tests/harness
TESTS ?= -n auto
check-lowest: .venv/installed
	$(PYTHON) -m venv --clear build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest \
		--resolution lowest-direct --editable ".[test]"
	build/lowest/bin/pytest $(TESTS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
