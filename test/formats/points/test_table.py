import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.files import features_of, refusal
from support.samples import TABLE

from sweep_coverage.formats.points import source

EUROPEAN = TABLE.replace(",", ";").replace(".", ",")
SAME = {
    **{name: TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "tabs": TABLE.replace(",", "\t"),
    "spaces after commas": TABLE.replace(",", ", "),
    "aligned with spaces": TABLE.replace(",", "   ").replace("front door", '"front door"'),
    "old line ends": TABLE.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "title": "Posts by x and y, level 2\n,,,\n" + TABLE,
    "comment like a header": "# columns: name, x, y\n" + TABLE,
    "excel hint": "sep=;\n" + EUROPEAN,
    "empty rows": TABLE.replace("\n", "\n\n,,,\n"),
    "case and units": TABLE.replace("name,x,y,dwell", "NAME,X (m),Y [m],Dwell_s"),
    "wrapped heading": TABLE.replace("dwell", '"dwell\n(s)"'),
    "row of units": TABLE.replace("dwell\n", "dwell\n,m,m,s\n"),
    "extra columns": TABLE.replace("\n", ",note\n"),
    "footer": TABLE + "Exported on Monday\n",
    "total": TABLE + "Total,-1,9.5,7.5\n",
    "header again": TABLE.replace("shed", "name,x,y,dwell\nshed"),
    "other units": "name,x (cm),y_mm,dwell\nfront door,150,2250,0:00:05\nCafé,-1450,8000,0\n"
    "shed,12 m,\u2212750,2.5 s\n",
    "everything": ("Rundgang\n\n" + EUROPEAN.replace("x;y", "X (m);Y (m)")).encode("utf-16"),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


@pytest.mark.parametrize("form", SAME)
def test_a_table_reads_the_same_however_it_was_saved(path, form):
    features = features_of(path, SAME[form])
    assert features.names == ["front door", "Café", "shed"]
    assert features.positions == [(1.5, 2.25), (-14.5, 8), (12, -0.75)]
    assert features.dwells == [5, 0, 2.5]
    assert not features.geographic


COORDINATES = st.integers(-(10**9), 10**9).map(lambda number: number / 10_000)


@settings(derandomize=True, database=None, deadline=None, max_examples=80)
@given(
    rows=st.lists(st.tuples(st.text('ab1,;"é#'), COORDINATES, COORDINATES), min_size=1),
    order=st.permutations(range(3)),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_written_table_reads_back(tmp_path_factory, rows, order, delimiter, mark, encoding):
    cells = [[name, *(f"{at:.4f}".replace(".", mark) for at in place)] for name, *place in rows]
    text = io.StringIO()
    table = [[row[index] for index in order] for row in [["Name", "X (m)", "Y (m)"], *cells]]
    csv.writer(text, delimiter=delimiter).writerows(table)
    path = tmp_path_factory.getbasetemp() / "written.csv"
    features = features_of(path, text.getvalue().encode(encoding))
    assert [
        (name, *at) for name, at in zip(features.names, features.positions, strict=True)
    ] == rows


@pytest.mark.parametrize(
    ("text", "hint", "keys", "position"),
    [
        ("x\ty\n1,234\t5\n", "decimal: comma", {"decimal": "comma"}, (1.234, 5)),
        ("x\ty\n1,234\t5\n", "decimal: point", {"decimal": "point"}, (1234, 5)),
        ("7,1,2\n", "columns: {x: 2, y: 3}", {"columns": {"x": "2", "y": "3"}}, (1, 2)),
        ("1,5;2,5\n", "columns: {x:", {"columns": {"x": "1", "y": "2"}}, (1.5, 2.5)),
        ("Rechts,Hoch\n1,2\n", "columns: {x:", {"columns": {"x": "rechts", "y": "Hoch"}}, (1, 2)),
        ("x,x,y\n1,2,3\n", "columns: {x: 1}", {"columns": {"x": "2"}}, (2, 3)),
        ("x (px),y (px)\n1,2\n", "units: metres", {"units": "feet"}, (0.3048, 0.6096)),
    ],
)
def test_an_ambiguous_table_names_the_key_that_settles_it(path, text, hint, keys, position):
    assert hint in refusal(features_of, path, text)
    assert features_of(path, text, **keys).positions == [position]


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ('x,y\n"1,234.5","2,000"\n', (1234.5, 2000)),
        ("x;y\n1.234,5;2.000\n", (1234.5, 2000)),
        ("x;y\n1,234;1 000\n", (1.234, 1000)),
        ("lat;lon\n26,526;-78,739\n", (-78.739, 26.526)),
        ("Latitude,Longitude\n26°30'36\"S,W 78° 45'\n", (-78.75, -26.51)),
    ],
)
def test_numbers_as_people_spell_them(path, text, position):
    assert features_of(path, text).positions == [pytest.approx(position)]


def test_another_code_page_gets_a_warning_and_a_key(path, caplog):
    content = "name,x,y\nЩит,1,2\n".encode("cp1251")
    assert features_of(path, content, encoding="cp1251").names == ["Щит"]
    assert not caplog.text
    assert features_of(path, content).positions == [(1, 2)]
    assert "line 2: byte 0xD9" in caplog.text
    assert "encoding:" in caplog.text
    assert "not a known encoding" in refusal(features_of, path, content, encoding="rot13")


def test_what_is_left_out_gets_a_warning(path, caplog):
    assert features_of(path, "name,x,y,dwel\na,1,2,5\nb,,,\n").names == ["a"]
    assert "line 3: this has no position" in caplog.text
    assert "'dwel' is not used. Did you mean 'dwell'?" in caplog.text


def test_with_both_kinds_of_coordinate_a_map_takes_metres(path, caplog):
    text = "x,y,lat,lon\n1,2,50,4\n"
    assert features_of(path, text, on_map=True).positions == [(1, 2)]
    assert features_of(path, text).positions == [(4, 50)]
    assert "columns: {x: x, y: y}" in caplog.text


REFUSED = {
    "line 3: y is 'abc', which is not a number": "x,y\n1,2\n3,abc\n",
    "line 2: x is 'nan'": "x,y\nnan,2\n",
    "line 2: x is '1_0'": "x,y\n1_0,2\n",
    "line 2: y is empty": "x,y\n1,\n",
    "line 2: '1,5,2,5' has 4 cells": "x,y\n1,5,2,5\n",
    "line 3: 'b,3' lacks x or y": "name,x,y\na,1,2\nb,3\n",
    "line 3: 'b;3;4' lacks x or y": "name,x,y\na,1,2\nb;3;4\n",
    "line 2: a quote": 'x,y,name\n1,2,"a\n3,4,b\n',
    "dwell is '-1', but must be from 0": "x,y,dwell\n1,2,-1\n",
    "line 2: latitude is 95": "lat,lon\n95,2\n",
    "negative to the south and west, not 'w'": "Lat (N),Lon (W)\n50,4\n",
    "must lie to the N or S": "lat,lon\n5 E,2\n",
    "x is 1000000000, but": "x,y\n1e9,2\n",
    "Did you mean 'longitude'?": "latitude,longtitude\n1,2\n",
    "no points below the header": "x,y\n",
    "the file is empty": "",
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(path, message):
    assert message in refusal(features_of, path, REFUSED[message])


def test_too_many_rows(path, monkeypatch):
    monkeypatch.setattr(source, "MAX_POINTS", 2)
    assert "more than the limit of 2 points" in refusal(features_of, path, TABLE)
