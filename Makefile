PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: roof install test lint mutants models samples

# The main job: install, then optimise the example truss.
roof: install
	$(BIN)/krigtruss optimise examples/roof.toml --out out/roof

install: $(VENV)/.installed

# One worker for each core, up to four. A worker takes whole files, so it alone builds their fixtures.
# The files keep their order: sorted by their number of tests, the slowest would start last.
test: $(VENV)/.test-tools
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 \
		$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# Break the checking code in one place at a time; the tests must notice. See docs/testing.md.
mutants: $(VENV)/.test-tools
	PYTHONPATH=tests $(BIN)/python -m mutants $(ARGS)

# Refit the shipped models from training_data/.
models: install
	$(BIN)/python -m surrogate.training.shipping

# Run whatever the tables in training_data/ lack; delete a table to make it again.
samples: install
	for campaign in training_data/*.toml training_data/verification/*.toml; do \
		$(BIN)/krigtruss sample $$campaign --out $${campaign%.toml}.csv || exit; \
	done

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	touch $@

$(VENV)/.test-tools: $(VENV)/.installed
	$(INSTALL) --editable '.[test]'
	touch $@
