PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALLED = $(VENV)/installed

.PHONY: demo test quick lint browser-test bench seeded-faults schema

# Spot has no wheel for most platforms, and path coverage fails without it.
WITHOUT_PATHS = --deselect 'requirements/heating.req.yaml::coverage[paths]'
IF_NO_SPOT = $(if $(shell $(BIN)/python -c 'import spot' 2>&1),$(WITHOUT_PATHS))

# The flawed examples are meant to fail, so pytest's status 1 is the expected one there.
demo: $(INSTALLED)
	cd example_project && $(abspath $(BIN))/pytest -q $(IF_NO_SPOT)
	cd example_project && $(abspath $(BIN))/pytest -q flawed; test $$? -eq 1

# Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile the package again.
# A file's tests stay on one worker, since some share costly results.
PYTEST = env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest -q -n 2 --dist loadfile

test: $(INSTALLED)
	$(PYTEST)

quick: $(INSTALLED)
	$(PYTEST) -m 'not slow'

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs `chromium` on the PATH.
browser-test: $(INSTALLED)
	$(BIN)/pytest -q browser_tests

bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks.run

seeded-faults: $(INSTALLED)
	$(BIN)/python -m tests.seeded_faults

# The command reads the file that it brings up to date.
schema: $(INSTALLED)
	text=$$($(BIN)/reqsanity schema) && printf '%s\n' "$$text" > pytest_reqsanity/spec/schema.json

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[spot,test,lint,browser]'
	touch $@
