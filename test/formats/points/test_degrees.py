import pytest
from support.files import features_of, refusal

TOWN = "Y,X\n26.52666,-78.73975\n26.51607,-78.73407\n26.51603,-78.63538\n"


def test_x_and_y_that_are_plainly_degrees_are_read_so_with_a_warning(tmp_path, caplog):
    features = features_of(tmp_path / "a.csv", TOWN)
    assert (features.geographic, features.positions[0]) == (True, (-78.73975, 26.52666))
    assert "units: degrees" in caplog.text


def test_a_row_with_no_fix_does_not_hide_them(tmp_path):
    assert features_of(tmp_path / "a.csv", TOWN + "0,0\n").geographic


@pytest.mark.parametrize(
    ("text", "keys", "geographic"),
    [
        (TOWN, {"units": "degrees"}, True),
        (TOWN, {"units": "metres"}, False),
        (TOWN.replace("Y,X", "Y (m),X (m)"), {}, False),
        (TOWN.replace("Y,X", "Y (deg),X (deg)"), {}, True),
        (TOWN, {"columns": {"lat": "Y", "lon": "X"}}, True),
        ("x,y\n0.12345,0.5\n0.9,0.25\n0.3,0.7\n", {}, False),
        ("x,y\n2.123456,1.5\n28.4,14.25\n12.3,7.7\n", {}, False),
        ("x,y\n10.5,20.25\n", {}, False),
    ],
)
def test_a_stated_unit_or_a_floor_plan_raises_no_doubt(tmp_path, caplog, text, keys, geographic):
    assert features_of(tmp_path / "a.csv", text, **keys).geographic is geographic
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "keys", "hint"),
    [
        (TOWN, {"on_map": True}, "units: degrees"),
        ("x,y\n4.123456,50.123456\n", {}, "units: degrees"),
        ("x,y\n4.12,50.12\n4.13,50.14\n4.2,50.11\n", {}, "units: degrees"),
        ("x,y\n35.6812,139.7671\n35.6852,139.7528\n35.6586,139.7454\n", {}, "{lat: x, lon: y}"),
    ],
)
def test_doubt_is_refused(tmp_path, text, keys, hint):
    assert hint in refusal(features_of, tmp_path / "a.csv", text, **keys)


def test_degrees_across_a_country_get_a_warning(tmp_path, caplog):
    features_of(tmp_path / "a.csv", "x,y\n-0.1276,51.5072\n-3.1883,55.9533\n-2.2426,53.4808\n")
    assert "are read as metres" in caplog.text


def test_a_record_at_null_island_is_named_and_left_out(tmp_path, caplog):
    path = tmp_path / "a.csv"
    assert features_of(path, "name,lat,lon\na,50.4,-4.1\nnew,0,0\nb,50.5,-4").names == ["a", "b"]
    assert "line 3: 'new' is at latitude 0, longitude 0" in caplog.text
    assert len(features_of(path, "lat,lon\n0,0\n0.001,0.002").positions) == 2
