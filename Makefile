# make        create .venv
# make demo   patrol the demo office and leave a picture
# make test   run the tests
# make lint   run ruff and mypy

SHELL := bash
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
LOG := .venv/install.log
DEMO_RUN := runs/demo-$(shell date +%Y%m%d-%H%M%S)
DEMO := config/office_patrol.yaml -o $(DEMO_RUN) --duration 600 --time-limit 2 --speed-up 10 --console 0

# The ROS wheels must never be installed over a sourced ROS.
ifeq ($(AMENT_PREFIX_PATH),)
EXTRAS := test,lint,ros
else
EXTRAS := test,lint
VENV_FLAGS := --system-site-packages
endif

# The libraries are installed without byte code, so each start is slow until Python has cached it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: venv demo test lint clean

venv: $(READY)

COMPILED := $(shell find sweep_coverage -name '*_kernel.py' -o -name '*.pxd')

# pip shows a build's progress only among all else that it does, so that goes to a log.
$(READY): setup.py kernel_build.py $(COMPILED) $(wildcard $(COMPILED:.pxd=.py))
	@$(PYTHON) sweep_coverage/ros/distribution.py
	@echo 'Setting up .venv, which takes about two minutes. $(LOG) has the details.'
	@$(PYTHON) -m venv $(VENV_FLAGS) .venv
	@touch .venv/COLCON_IGNORE
	@echo '1/3 Fetching the libraries'
	@set -o pipefail; \
	$(BIN)/python -m pip install --verbose --no-compile --editable '.[$(EXTRAS)]' 2>&1 | tee $(LOG) | \
	while read -r line; do \
		case "$$line" in \
			'Building wheels for collected'*) echo '2/3 Compiling the kernels';; \
			'kernels: '*) echo "    $${line#kernels: }";; \
			'Successfully built'*) echo '3/3 Installing';; \
		esac; \
	done || { tail -n 40 $(LOG); exit 1; }
	@touch $@

demo: $(READY)
	@if $(BIN)/python -c 'import rclpy' 2>/dev/null; then \
		$(BIN)/sweep-coverage run $(DEMO); \
	else \
		echo 'ROS 2 is not installed and has no wheels for this platform, so the demo uses simulate.'; \
		$(BIN)/sweep-coverage simulate $(DEMO); \
	fi

test: $(READY)
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf .venv build dist *.egg-info
	find sweep_coverage -name '*.so' -delete
