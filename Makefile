PYTHON ?= python3
BIN := .venv/bin
comma := ,
CORE := $(wildcard core/*/*.?pp)
CASES ?= 1000000
SEED ?= $(shell date +%s)000000

.PHONY: demo test lint site read platforms wheels windows free-threaded oldest sanitize sanitize-quick fuzz \
	fuzz-tests mutants bench sweep regret rates clean

demo: .venv/built
	$(BIN)/pairalign compare examples/plasmid.gb examples/colonies.fa

test: .venv/built .venv/extra-test
	$(BIN)/pytest -n auto

lint: .venv/built .venv/extra-test .venv/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(CORE) tests/*/*.?pp

# The manual, in build/site. A broken link or anchor fails it.
site: .venv/extra-docs
	$(BIN)/python docs/for_site.py
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m zensical build --clean --strict

# Its search needs a server.
read: site
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory build/site

# Installs and emulated processors. Needs Clang, qemu-user, g++ for aarch64 and SIMDe.
platforms: .venv/built .venv/extra-test .venv/extra-dev
	$(BIN)/pytest -n auto --dist worksteal tests/platforms/test_emulated.py \
		tests/platforms/test_installs.py $(ONLY)

# Wheels in dist/, and tests in other Pythons. Needs micromamba, and Wine for Windows.
# `make wheels ONLY="-k linux-3.13"` picks wheels; `make windows TESTS=tests/cli` picks tests.
wheels windows free-threaded oldest: .venv/built .venv/extra-test .venv/extra-wheels
	$(BIN)/pytest -v --capture=no tests/platforms/test_$(subst -,_,$@).py $(ONLY)

# Builds the core in build/$(1) with the sanitizers $(2), and runs pytest on that build. Python itself
# is not instrumented, so the sanitizer's library $(3) must be loaded first. Needs GCC.
define sanitized
	$(BIN)/cmake -B build/$(1) -DCMAKE_BUILD_TYPE=Release -DPAIRALIGN_SANITIZE=$(2) \
		-DPAIRALIGN_WIDTHS="$(WIDTHS)" -DPython_EXECUTABLE=$(abspath $(BIN)/python) \
		-Dnanobind_DIR=$$($(BIN)/python -m nanobind --cmake_dir) >/dev/null
	$(BIN)/cmake --build build/$(1) --parallel $(JOBS) >/dev/null
	CORE_BUILD=$(abspath build/$(1)) PYTHONPATH=$(abspath tests/other_core):$(abspath src) \
		LD_PRELOAD="$$($(CXX) -print-file-name=$(3)) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 OPENBLAS_NUM_THREADS=1 \
		TSAN_OPTIONS=halt_on_error=1:suppressions=$(abspath tests/core/races.supp) \
		$(BIN)/python -m pytest -q --capture=sys
endef
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
FOR_MEMORY = tests/core tests/aligner tests/alignment tests/packed tests/scoring \
	tests/aligner/test_top_local.py tests/engines/test_sites.py tests/formats/test_fuzz_parsers.py
FOR_RACES = tests/core/test_threads.py tests/core/test_models.py::test_threads_share_one_pair \
	tests/aligner/test_references.py tests/jobs/test_stream.py

sanitize: .venv/built .venv/extra-test .venv/extra-dev
	$(call sanitized,address,address$(comma)undefined,libasan.so) -n $(JOBS) $(FOR_MEMORY)
	$(call sanitized,thread,thread,libtsan.so) $(FOR_RACES)

# One vector width, and the tests that reach most of the core soonest.
sanitize-quick:
	$(MAKE) sanitize WIDTHS=$(if $(shell grep -sm1 avx2 /proc/cpuinfo),32,16) \
		FOR_MEMORY="tests/core/test_fuzz.py tests/packed" FOR_RACES=tests/core/test_threads.py

fuzz: .venv/built .venv/extra-test
	$(BIN)/python tests/fuzz.py --cases $(CASES) --seed $(SEED)

# The tests that draw their inputs, the parsers' among them, with SCALE times as many fresh seeds.
SCALE ?= 10
fuzz-tests: .venv/built .venv/extra-test
	PAIRALIGN_FUZZ_SEED=$(SEED) PAIRALIGN_FUZZ_SCALE=$(SCALE) $(BIN)/pytest -n auto -q \
		$(or $(ONLY),tests/core tests/engines tests/formats/test_fuzz_parsers.py)

# `make mutants ONLY=index/` picks those whose file or text has that in it.
mutants: .venv/built .venv/extra-test .venv/extra-dev
	JOBS=$(JOBS) $(BIN)/python tests/mutants.py $(ONLY)

# `make bench ONLY="--quick protein"` picks rows; ONLY=--help tells how.
bench: .venv/built .venv/peers
	$(BIN)/python -m benchmarks.ratios $(ONLY)

sweep: .venv/built .venv/peers
	$(BIN)/python -m benchmarks.sweep --output docs/images/sweep.png $(ONLY)

regret: .venv/built
	$(BIN)/python -m benchmarks.regret $(ONLY)

rates: .venv/built
	$(BIN)/python -m benchmarks.rates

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
