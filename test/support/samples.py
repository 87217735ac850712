"""One small site in each format. The geographic ones share two points, a line and a zone."""

TABLE = "name,x,y,dwell\nfront door,1.5,2.25,5\nCafé,-14.5,8,0\nshed,12,-0.75,2.5\n"

GEOJSON = """{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"Name": "Café", "dwell": 5},
 "geometry": {"type": "Point", "coordinates": [-4.185, 50.401, 12]}},
{"type": "Feature", "properties": null,
 "geometry": {"type": "MultiPoint", "coordinates": [[-4.186, 50.402]]}},
{"type": "Feature", "properties": {"name": "fence"},
 "geometry": {"type": "LineString", "coordinates": [[-4.18, 50.4], [-4.181, 50.4]]}},
{"type": "Feature", "properties": {"name": "pond"}, "geometry": {"type": "Polygon",
 "coordinates": [[[-4.1, 50.4], [-4.11, 50.4], [-4.11, 50.41], [-4.1, 50.4]]]}}
]}"""

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>site</name><Folder>
<Placemark><name>Café</name><ExtendedData><Data name="dwell"><value>5</value></Data></ExtendedData>
  <Point><coordinates>-4.185,50.401,12</coordinates></Point></Placemark>
<Placemark><MultiGeometry><Point><coordinates> -4.186, 50.402 </coordinates></Point></MultiGeometry>
  </Placemark>
<Placemark><name>fence</name><LineString><coordinates>-4.18,50.4,0
  -4.181,50.4,0</coordinates></LineString></Placemark>
<Placemark><name>pond</name><Polygon><outerBoundaryIs><LinearRing>
  <coordinates>-4.1,50.4 -4.11,50.4 -4.11,50.41 -4.1,50.4</coordinates>
  </LinearRing></outerBoundaryIs></Polygon></Placemark>
</Folder></Document></kml>"""

GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="50.401" lon="-4.185"><name>Café</name><extensions><dwell>5</dwell></extensions></wpt>
<wpt lat="50.402" lon="-4.186"><ele>12</ele></wpt>
<rte><name>fence</name><rtept lat="50.4" lon="-4.18"/><rtept lat="50.4" lon="-4.181"/></rte>
<trk><name>pond</name><trkseg><trkpt lat="50.4" lon="-4.1"/><trkpt lat="50.4" lon="-4.11"/></trkseg>
  <trkseg><trkpt lat="50.41" lon="-4.11"/><trkpt lat="50.4" lon="-4.1"/></trkseg></trk>
</gpx>"""

TSPLIB = """NAME : three
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 16.47 96.10
2 1.2e+01 4
3 5 60
EOF
"""

WPL = """QGC WPL 110
0	1	0	16	0	0	0	0	50.4	-4.18	80	1
1	0	3	178	1	2	0	0	0	0	0	1
2	0	3	16	5	0	0	0	50.401	-4.185	0	1
3	0	3	201	0	0	0	0	50.5	-4.2	0	1
4	0	3	16	0	0	0	0	50.402	-4.186	0	1
5	0	3	115	180	0	0	0	0	0	0	1
"""
QGC_PLAN = """{"fileType": "Plan", "mission": {"items": [
{"command": 16, "frame": 3, "doJumpId": 1, "params": [5, 0, 0, 90, 50.401, -4.185, 0]},
{"type": "ComplexItem", "TransectStyleComplexItem": {"VisualTransectPoints": [[50.402, -4.186]]}}
]}}"""
WAYPOINTS = """patrol:
  waypoints:
    door: {position: {x: 1, y: 2}, orientation: [0, 0, 0.6, 0.8], wait: 5}
    gate: [4, 2, 1.57]
  goal_x: [1.5, 7]
  goal_y: [6, 3]
  stops: [1, 8, 0, 5, 8, 90]
"""
