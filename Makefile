PYTHON ?= python3
BIN := .venv/bin
CORE := $(wildcard core/*/*.?pp)
SANITIZED := build/sanitize
# `make fuzz SCALE=115 SEED=0` is a million pairs.
SCALE ?= 5
SEED ?= $(shell date +%s)

.PHONY: demo test lint platforms sanitize fuzz bench sweep clean

demo: .venv/built
	$(BIN)/pairalign compare examples/plasmid.gb examples/colonies.fa

test: .venv/built .venv/extra-test
	$(BIN)/pytest -n auto

lint: .venv/built .venv/extra-test .venv/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(CORE) tests/core/*.cpp

# Installs and emulated processors. Needs Clang, qemu-user and g++ for aarch64.
platforms: .venv/built .venv/extra-test .venv/extra-dev
	$(BIN)/pytest -n auto --dist worksteal tests/platforms $(ONLY)

# Python itself is not instrumented, so the sanitizers' library must be loaded first. Needs GCC.
sanitize:
	$(PYTHON) -m venv $(SANITIZED)
	$(SANITIZED)/bin/pip install --quiet . hypothesis pytest pytest-xdist \
		--config-settings cmake.define.PAIRALIGN_SANITIZE=ON --config-settings install.strip=false
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 $(SANITIZED)/bin/pytest -n auto --capture=sys \
		tests/core tests/aligner tests/scoring tests/analysis/test_top_local.py

fuzz: .venv/built .venv/extra-test
	@echo "Seeds from $(SEED)"
	PAIRALIGN_FUZZ_SEED=$(SEED) PAIRALIGN_FUZZ_SCALE=$(SCALE) \
		$(BIN)/pytest -n auto -q tests/core tests/formats/test_fuzz_parsers.py

# `make bench ONLY="--quick protein"` picks rows; ONLY=--help tells how.
bench: .venv/built .venv/peers
	$(BIN)/python -m benchmarks.ratios $(ONLY)

sweep: .venv/built .venv/peers
	$(BIN)/python -m benchmarks.sweep --output docs/images/sweep.png $(ONLY)

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml CMakeLists.txt $(CORE) | $(BIN)/python
	@echo "Building pairalign, which takes a few minutes"
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q src
	@touch $@

# Naming an extra to pip would build the core again, so its packages are installed by name.
extra = $(BIN)/python -c "import tomllib; \
	print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$(1)'], sep='\n')"

.venv/extra-%: pyproject.toml | $(BIN)/python
	$(call extra,$*) > $@.txt
	$(BIN)/python -m pip install --quiet --no-compile --requirement $@.txt
	@touch $@

# Not every peer builds on every machine. The benchmarks use those that do.
.venv/peers: pyproject.toml | $(BIN)/python
	for peer in $$($(call extra,bench)); do $(BIN)/python -m pip install --quiet $$peer || true; done
	@touch $@
