import pytest

from sweep_coverage.formats.scenario import examples
from sweep_coverage.model.errors import CoverageError


def test_examples_are_found_under_the_prefix_of_an_installed_package(tmp_path, monkeypatch):
    module = tmp_path / "lib/python3/site-packages/sweep_coverage/formats/scenario/examples.py"
    monkeypatch.setattr(examples, "__file__", str(module))
    with pytest.raises(CoverageError, match="not installed"):
        examples.example_folder()
    (config := tmp_path / "share/sweep_coverage/config").mkdir(parents=True)
    (config / "yard.yaml").write_text("# Watch a\n# yard. At night.\ntask: patrol  # not this\n")
    (config / "parameters.yaml").write_text("planner: {}\n")
    assert examples.list_examples() == {"yard": ("patrol", "Watch a yard.")}
