import pytest
from support.fleet import Exercise, scenario_of

from sweep_coverage.formats.run.folder import RunFolder, read_run
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose


def test_a_folder_has_one_writer_and_is_free_again_if_no_plan_came(tmp_path):
    folder = RunFolder.create(tmp_path)
    with pytest.raises(InputError, match="another planner"):
        RunFolder(tmp_path, sync=False)
    folder.close()
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="not a run folder"):
        read_run(tmp_path)


def test_poses_read_back_thinned_with_their_names_and_without_a_torn_row(tmp_path):
    run = Exercise(scenario_of(), tmp_path)
    run.run(2)
    run.folder.write_poses(2.0, [('=SUM(1,"2")', Pose(1.0, 2.0, 3.0))])
    summary = run.close()
    assert "'=SUM" in (tmp_path / "poses.csv").read_text()
    with (tmp_path / "poses.csv").open("a") as poses:
        poses.write("2.2,r1,0.")
    read = read_run(tmp_path)
    assert read.summary == summary
    assert [pose.time for pose in read.poses(every=1.0) if pose.robot == "r1"] == [0.0, 1.0]
    assert list(read.poses())[-1] == (2.0, '=SUM(1,"2")', 1.0, 2.0, 3.0)
