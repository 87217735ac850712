# make        create .venv
# make demo   patrol the demo office and leave a picture
# make test   run the tests
# make lint   run ruff and mypy

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DEMO_RUN := runs/demo-$(shell date +%Y%m%d-%H%M%S)
DEMO := config/office_patrol.yaml -o $(DEMO_RUN) --duration 600 --time-limit 2

# The ROS wheels must never be installed over a sourced ROS.
ifeq ($(AMENT_PREFIX_PATH),)
EXTRAS := test,lint,ros
else
EXTRAS := test,lint
VENV_FLAGS := --system-site-packages
endif

.PHONY: venv demo test lint clean

venv: $(READY)

$(READY): setup.py $(shell find sweep_coverage -name '*_kernel.py' -o -name '*.pxd') $(wildcard $(patsubst %.pxd,%.py,$(shell find sweep_coverage -name '*.pxd')))
	$(PYTHON) -m venv $(VENV_FLAGS) .venv
	touch .venv/COLCON_IGNORE
	$(BIN)/python -m pip install --quiet --editable '.[$(EXTRAS)]'
	touch $@

demo: $(READY)
	@if $(BIN)/python -c 'import rclpy' 2>/dev/null; then \
		$(BIN)/sweep-coverage run $(DEMO) --speed-up 10; \
	else \
		echo 'ROS 2 is not installed and has no wheels for this platform, so the demo uses simulate.'; \
		$(BIN)/sweep-coverage simulate $(DEMO); \
	fi

test: $(READY)
	$(BIN)/python -m pytest --numprocesses auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf .venv build dist *.egg-info
	find sweep_coverage -name '*.so' -delete
