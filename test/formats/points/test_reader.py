import io
import json
import zipfile

import pytest
from support.files import features_of, public_files, refusal
from support.samples import GEOJSON, GPX, KML, TSPLIB

from sweep_coverage.formats.points import kml
from sweep_coverage.formats.points.reader import read_features
from sweep_coverage.formats.points.source import Source

SITES = {"geojson": GEOJSON, "kml": KML, "gpx": GPX}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("kind", SITES)
def test_each_format_gives_the_same_site(tmp_path, kind, named, encoding):
    features = features_of(tmp_path / f"a.{kind if named else 'txt'}", SITES[kind].encode(encoding))
    assert features.geographic
    assert features.positions == [(-4.185, 50.401), (-4.186, 50.402)]
    assert (features.names, features.dwells) == (["Café", ""], [5, None])
    assert {shape.name: shape.corners for shape in features.lines + features.polygons} == {
        "fence": [(-4.18, 50.4), (-4.181, 50.4)],
        "pond": [(-4.1, 50.4), (-4.11, 50.4), (-4.11, 50.41), (-4.1, 50.4)],
    }


def test_kmz_is_unpacked_within_the_limit(tmp_path, monkeypatch):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", KML)
    assert features_of(tmp_path / "a.kmz", content.getvalue()).names == ["Café", ""]
    monkeypatch.setattr(kml, "MAX_DATA_BYTES", 100)
    assert "unpacks to more" in refusal(features_of, tmp_path / "a.kmz", content.getvalue())


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = GPX.replace("UTF-8", "Shift_JIS").replace("Café", "門")
    assert features_of(tmp_path / "a.gpx", text.encode("shift_jis")).names[0] == "門"


def test_the_stops_of_a_route_are_points_where_there_are_no_waypoints(tmp_path):
    text = GPX.replace("wpt", "other")
    assert features_of(tmp_path / "a.gpx", text).positions == [(-4.18, 50.4), (-4.181, 50.4)]


def test_geojson_in_a_projected_system(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    text = json.dumps({"type": "Point", "crs": crs, "coordinates": [500_000, 0]})
    assert features_of(tmp_path / "a.json", text).positions == [pytest.approx((3, 0))]
    assert features_of(tmp_path / "a.json", text, units="metres").positions == [(500_000, 0)]
    assert "not a known system" in refusal(
        features_of, tmp_path / "a.json", text.replace("326", "9")
    )


def test_any_property_can_be_the_name(tmp_path):
    path, text = tmp_path / "a.geojson", GEOJSON.replace('"Name"', '"PoleID"')
    assert features_of(path, text, columns={"name": "poleid"}).names[0] == "Café"
    assert "Did you mean 'PoleID'?" in refusal(features_of, path, text, columns={"name": "pole"})


def test_a_feature_with_no_geometry_is_left_out_with_a_warning(tmp_path, caplog):
    text = GEOJSON.replace("[\n", '[{"type": "Feature", "geometry": null},', 1)
    assert len(features_of(tmp_path / "a.geojson", text).positions) == 2
    assert "features[0]: this has no position" in caplog.text


def test_tsplib_is_planar_unless_it_says_geo(tmp_path):
    planar = features_of(tmp_path / "a.tsp", TSPLIB)
    assert (planar.names, planar.positions[1], planar.geographic) == (
        ["1", "2", "3"],
        (12, 4),
        False,
    )
    globe = features_of(tmp_path / "a.tsp", TSPLIB.replace("EUC_2D", "GEO"))
    assert globe.geographic
    assert globe.positions[0] == pytest.approx((96 + 10 / 60, 16 + 47 / 60))


REFUSED = {
    "features[0]: latitude is 150.401": ("geojson", GEOJSON.replace("50.401", "150.401")),
    "Did you mean 'Point'?": ("geojson", GEOJSON.replace('"Point"', '"Piont"')),
    "features[0]: dwell is 'long'": ("geojson", GEOJSON.replace(": 5}", ': "long"}')),
    "nested deeper than the limit": ("geojson", "[" * 100_000),
    "line 4: the position '-4.185'": ("kml", KML.replace("-4.185,50.401,12", "-4.185")),
    "line 3: not valid XML at": ("kml", KML.replace("Café", "Bar & grill")),
    "entities": ("kml", '<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>'),
    "line 1: nested deeper": ("kml", "<kml>" + "<Folder>" * 100_000),
    "line 3: <wpt> needs numbers": ("gpx", GPX.replace('lat="50.401"', "")),
    "DIMENSION is '4', but the file has 3": ("tsp", TSPLIB.replace(": 3", ": 4")),
    "line 8: '3 5' is not a node": ("tsp", TSPLIB.replace(" 60", "")),
    "Save it as CSV": ("xlsx", "PK"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(tmp_path, message):
    suffix, text = REFUSED[message]
    assert message in refusal(features_of, tmp_path / f"a.{suffix}", text)


@pytest.mark.parametrize("path", public_files("points/*"), ids=lambda path: path.name)
def test_public_points_load_as_degrees(path):
    features = read_features(Source(path))
    assert features.geographic
    assert len(features.positions) > 80


@pytest.mark.parametrize("edge", [{"coordinates": [[[1, 2], [4, 2]]]}, {}])
def test_a_nav2_route_graph_is_in_the_maps_metres_whatever_its_crs(tmp_path, edge):
    members = [
        ({"id": 7}, {"type": "Point", "coordinates": [1, 2]}),
        ({"id": 8}, {"type": "Point", "coordinates": [4, 2]}),
        ({"id": 9, "startid": 7, "endid": 8}, {"type": "MultiLineString", **edge}),
    ]
    graph = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
        "features": [{"type": "Feature", "properties": own, "geometry": at} for own, at in members],
    }
    features = features_of(tmp_path / "a.geojson", json.dumps(graph))
    assert (features.geographic, features.lines) == (False, [])
    assert (features.names, features.positions) == (["7", "8"], [(1, 2), (4, 2)])
