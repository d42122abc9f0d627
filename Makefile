PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
SQL := analyses macros models tests/data tests/generic dbt_project/models
export DO_NOT_TRACK := 1

.PHONY: demo docs test benchmark lint format

demo: .venv/.installed
	$(BIN)/dbt build
	$(BIN)/sitecover show sitecover.duckdb
	$(BIN)/sitecover report sitecover.duckdb

docs: demo .venv/.installed-dev
	$(BIN)/python tests/python/rule_table.py

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

benchmark: .venv/.installed-dev
	$(BIN)/python benchmarks/run.py $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfmt --check --no-progressbar $(SQL)

format: .venv/.installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/sqlfmt --quiet --no-progressbar $(SQL)
	$(BIN)/python tests/python/hidden_macros.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/.installed
