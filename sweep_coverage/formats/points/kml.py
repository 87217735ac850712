"""KML, and KMZ, which is KML in a zip archive."""

from __future__ import annotations

import io
import re
import zipfile
import zlib

from sweep_coverage.formats.limits import MAX_DATA_BYTES, MEGABYTE
from sweep_coverage.formats.names import shown
from sweep_coverage.formats.points.source import Features, Shape, Source
from sweep_coverage.formats.points.xml_tree import Element, parse_xml
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Position


def read_kml(content: bytes, source: Source) -> Features:
    """Read the geometries of every placemark. Links to other files are not followed."""
    root = parse_xml(_unpack(content, source) if content.startswith(b"PK") else content, source)
    features = Features(source, geographic=True)
    unplaced = []
    for placemark in root.find_all("placemark"):
        properties = {"name": placemark.child_text("name")}
        for entry in placemark.find_all("data", "simpledata"):
            key = entry.attributes.get("name", "")
            properties[key] = properties.get(key) or entry.child_text("value") or entry.text
        geometries = list(
            placemark.find_all("point", "linestring", "linearring", "polygon", "track")
        )
        if not geometries:
            unplaced.append(placemark.line)
        for geometry in geometries:
            _add(geometry, properties, features)
    source.warn_of_unplaced(unplaced)
    for link in root.find_all("networklink"):
        source.warn(link.line, "a NetworkLink is not followed. Save what it links to instead.")
    features.check_properties_exist()
    return features


def _add(geometry: Element, properties: dict[str, str], features: Features) -> None:
    source, name, line = features.source, features.name_in(properties), geometry.line
    if geometry.tag == "polygon":
        outer = [_corners(ring, source) for ring in geometry.find_all("outerboundaryis")]
        inner = (ring for side in geometry.find_all("innerboundaryis") for ring in side.children)
        holes = [_corners(ring, source) for ring in inner]
        features.polygons.append(Shape(name, line, outer[0] if outer else [], holes))
    elif geometry.tag == "point":
        corners = _corners(geometry, source)
        if len(corners) != 1:
            raise source.error(line, f"a Point needs one position, not {shown(corners)}")
        features.add_point(corners[0], line, properties)
    else:
        features.lines.append(Shape(name, line, _corners(geometry, source)))


def _corners(geometry: Element, source: Source) -> list[Position]:
    corners = []
    for element in geometry.find_all("coordinates", "coord"):
        words = element.text.split()
        tuples = (
            [",".join(words)]
            if element.tag == "coord"
            else re.sub(" ?, ?", ",", " ".join(words)).split()
        )
        for entry in tuples:
            try:
                lon, lat, *altitude = map(float, entry.rstrip(",").split(","))
                if len(altitude) > 1:
                    raise ValueError(entry)
            except ValueError:
                problem = f"the position {shown(entry)} is not longitude,latitude[,altitude]"
                raise source.error(element.line, problem) from None
            corners.append((lon, lat))
    return corners


def _unpack(content: bytes, source: Source) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [
                item for item in archive.infolist() if item.filename.lower().endswith(".kml")
            ]
            if not members:
                raise source.error(None, "the archive holds no KML file")
            if members[0].file_size > MAX_DATA_BYTES:
                limit = f"{MAX_DATA_BYTES / MEGABYTE:g} MB"
                raise source.error(None, f"it unpacks to more than the limit of {limit}")
            if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("KMZ allows only deflate compression")
            with archive.open(members[0]) as file:
                return file.read(MAX_DATA_BYTES)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise source.error(None, f"the archive is damaged: {str(error)[:100]}") from None
