PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2

.PHONY: demo test lint bench mutants

demo: $(VENV)/.has-core
	$(VENV)/bin/staffopt gap example:workforce --method aco --method search

test: $(VENV)/.has-test
	$(VENV)/bin/python -m pytest -n 2 --dist worksteal

lint: $(VENV)/.has-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/python .ci/typecheck_manual.py
	$(VENV)/bin/lint-imports

bench: $(VENV)/.has-bench
	$(VENV)/bin/python -m benchmarks

# One module: make mutants ONLY=staffopt.validation.statistics.icra
mutants: $(VENV)/.has-mutants
	rm -rf mutants
	$(VENV)/bin/mutmut run --max-children $(JOBS) "$(ONLY)*"
	$(VENV)/bin/mutmut results | grep -v "not checked" || true

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet -e .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet -e ".[$*]"
	touch $@
