PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(wildcard core/*.*pp core/*/*.*pp)
CORE_SOURCES := $(filter core/%,$(BUILD_INPUTS))

.PHONY: demo test lint bench clean

demo: .venv/built
	$(BIN)/pairalign align examples/haemoglobins.fa

test: .venv/built .venv/extra-test
	$(BIN)/pytest -n auto

lint: .venv/built .venv/extra-test .venv/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(CORE_SOURCES)

bench: .venv/built .venv/extra-bench
	$(BIN)/python -m benchmarks.ratios

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@
