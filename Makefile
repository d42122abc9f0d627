PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
SQL := analyses macros models tests/data tests/generic dbt_project/models
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder
LATER_DBTS := .venv/dbt-1.12.8/.installed .venv/dbt-2.0.0a4/.installed
export DO_NOT_TRACK := 1
export SITECOVER_DATA ?= $(firstword $(wildcard data ../shared/data) data)

.PHONY: demo docs test test-slow validate benchmark lint lint-js format browser

demo: .venv/.installed
	$(BIN)/dbt build
	$(BIN)/sitecover show sitecover.duckdb --brief
	$(BIN)/sitecover report sitecover.duckdb

docs: demo .venv/.installed-dev
	$(BIN)/python tests/python/support/rule_table.py

test: lint browser $(if $(WITH_SLOW),$(LATER_DBTS))
ifdef WITH_SLOW
	$(PYTEST) -m "not validate"
else
	$(PYTEST) -m "not slow and not validate"
	@echo "Left to make test-slow, since they take minutes each: Spark, PostgreSQL, later dbts, the built-in cohorts,"
	@echo "a few long builds, and the starter installed from git. Left to make validate: the simulations of error rates."
endif

test-slow: browser $(LATER_DBTS)
	$(PYTEST) -m slow

# Run this after changing a rule, a verdict, an interval, an alarm or the decision.
validate: .venv/.installed-dev
	$(PYTEST) -m validate -rP

benchmark: .venv/.installed-dev
	$(BIN)/python benchmarks/run.py $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfmt --check --no-progressbar $(SQL)

lint-js: .venv/node/.installed
	NODE_PATH=.venv/node/node_modules .venv/node/node_modules/.bin/eslint --max-warnings 0 src

browser: .venv/.installed-dev
	$(BIN)/python tests/python/support/browser.py

format: .venv/.installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/sqlfmt --quiet --no-progressbar $(SQL)
	$(BIN)/python tests/python/support/check_table.py
	$(BIN)/python tests/python/support/command_table.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/.installed

.venv/node/.installed: | $(BIN)/python
	npm install --silent --no-save --no-package-lock --prefix $(@D) eslint@9.39.1 @eslint/js@9.39.1 globals@16.5.0
	touch $@

# Later dbts, each in an environment of its own. 1.12.0 is the last 1.12 whose parser is a plain wheel.
.venv/dbt-1.12.8/.installed: | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --only-binary dbt-core-experimental-parser dbt-core==1.12.0 dbt-duckdb 'duckdb<2'
	$(@D)/bin/python -m pip install --quiet --no-deps dbt-core==1.12.8
	touch $@

.venv/dbt-2.0.0a4/.installed: | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --only-binary :all: dbt-core==2.0.0a4
	touch $@
