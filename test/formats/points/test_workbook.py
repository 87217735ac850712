import io
import sys

import openpyxl
import pytest
from support.files import features_of, refusal


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


BOOK = workbook(
    notes=[["Surveyed in May"]],
    day=[["Rounds"], [], ["Name", "X (cm)", "Y (cm)", "Yaw"], ["door, east", 150, "200", 1.5]],
    night=[["x", "y"], [7, 8]],
)


@pytest.mark.parametrize("name", ["a.xlsx", "a"])
def test_the_first_sheet_with_coordinates_is_read(tmp_path, caplog, name):
    features = features_of(tmp_path / name, BOOK)
    assert (features.names, features.positions, features.yaws) == (
        ["door, east"],
        [(1.5, 2)],
        [1.5],
    )
    assert "section: 'night'" in caplog.text
    assert features_of(tmp_path / name, BOOK, section="night").positions == [(7, 8)]


def test_refusals(tmp_path, monkeypatch):
    path = tmp_path / "a.xlsx"
    assert "Did you mean 'night'?" in refusal(features_of, path, BOOK, section="nihgt")
    assert "damaged" in refusal(features_of, path, BOOK[:300])
    in_one_cell = workbook(a=[["name", "place"], ["door", "73.06054,33.71815,0"]])
    assert "['name', 'place'] has neither" in refusal(features_of, path, in_one_cell)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "needs openpyxl" in refusal(features_of, path, BOOK)
