import math

import pytest
from support.files import features_of, refusal


@pytest.mark.parametrize(
    ("text", "keys", "warning"),
    [
        ("x,y,theta\n1,2,1.5708", {}, ""),
        ("x;y;Yaw (°)\n1;2;90,0", {}, ""),
        ("x,y,yaw\n1,2,90", {}, "angles: degrees"),
        ("x,y,yaw\n1,2,0", {"angles": "compass"}, ""),
        ("lat,lon,heading (deg)\n50,4,360", {}, "angles: compass"),
        ("x,y,qx,qy,qz,qw\n1,2,0,0,-0.707,-0.707", {}, ""),
        ("x,y,z,w\n1,2,0.707,0.707", {}, ""),
        (
            "field.pose.position.x,field.pose.position.y,orientation.z,orientation.w\n1,2,1,1",
            {},
            "",
        ),
    ],
)
def test_each_table_faces_north(tmp_path, caplog, text, keys, warning):
    features = features_of(tmp_path / "a.csv", text, **keys)
    assert features.yaws == [pytest.approx(math.pi / 2, abs=1e-4)]
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize("text", ["x,y,yaw\n1,2,", "x,y,z,w\n1,2,3,4", "lat,lon,angle\n50,4,30"])
def test_blanks_and_other_meanings_give_no_heading(tmp_path, text):
    assert features_of(tmp_path / "a.csv", text).yaws == [None]


def test_a_word_for_an_angle_is_refused_only_in_a_column_that_was_asked_for(tmp_path, caplog):
    path, text = tmp_path / "a.csv", "x,y,direction\n1,2,left"
    assert features_of(path, text).yaws == [None]
    assert "line 2: direction is 'left'" in caplog.text
    assert "not an angle" in refusal(features_of, path, text, columns={"yaw": "direction"})
