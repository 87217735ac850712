import pytest
from support.files import features_of, refusal


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        ("3,1,0,0,0,0,1 9,1,0,0,0,1,0", "{x: 1, y: 2, qx: 4, qy: 5, qz: 6, qw: 7}}`."),
        ("3.5,1,0 9,1,1.57", "{x: 1, y: 2, yaw: 3}}`."),
        ("door,3.5,1 gate,9,1", "{x: 2, y: 3, name: 1}}`."),
        ("1,3.5,1.0 2,9.5,1.5 3,0.5,4.0", "{x: 2, y: 3}}`."),
        ("1700000000.5,3,1 1700000001.5,9,1", "{x: 2, y: 3}}`."),
        ("151.20012,-33.10001 151.20032,-33.10031", "{lon: 1, lat: 2}}`."),
        ("50.40012,-4.10001 50.40032,-4.10031", "if latitude comes first."),
        ("0.1,3,1 0.2,9,1 0.3,2,4", "if it is a coordinate"),
        ("7.5,3,1,8,2 0.2,9,1,4,4", "if x and y come first."),
    ],
)
def test_the_advice_is_right_or_says_what_it_rests_on(tmp_path, rows, advice):
    assert advice in refusal(features_of, tmp_path / "a.csv", rows.replace(" ", "\n"))
