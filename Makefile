# Uses the uv on PATH, or fetches one into .uv.
UV ?= $(or $(shell command -v uv),.uv/bin/uv)
BIN := .venv/bin
PACKAGES := $(addprefix -p liftbank.,design hdl sim constraints flow)

.PHONY: demo test lint install clean

demo: $(filter .uv/%,$(UV))
	@$(UV) sync --quiet --frozen --inexact --no-dev --extra sim
	@$(BIN)/liftbank build lowdelay8 -o out/lowdelay8
	@$(BIN)/liftbank sim out/lowdelay8

test: lint
	$(BIN)/pytest -n auto --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(PACKAGES)

install: $(filter .uv/%,$(UV))
	$(UV) sync --quiet --frozen --inexact --all-extras

.uv/bin/uv:
	python3 -m venv .uv
	.uv/bin/pip install --quiet uv

clean:
	rm -rf .venv .uv build dist out *.egg-info
