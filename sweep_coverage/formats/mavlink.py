"""The numbers of MAVLink's common message set that mission files use."""

NAV_WAYPOINT = 16
NAV_LOITER_UNLIMITED = 17
NAV_LOITER_TURNS = 18
NAV_LOITER_TIME = 19
NAV_LAND = 21
NAV_TAKEOFF = 22
NAV_LOITER_TO_ALTITUDE = 31
NAV_SPLINE_WAYPOINT = 82
NAV_VTOL_TAKEOFF = 84
NAV_VTOL_LAND = 85
NAV_DELAY = 93
CONDITION_YAW = 115
DO_JUMP = 177
DO_CHANGE_SPEED = 178

FRAME_GLOBAL = 0
FRAME_MISSION = 2
FRAME_GLOBAL_RELATIVE_ALT = 3
GLOBAL_FRAMES = (FRAME_GLOBAL, FRAME_GLOBAL_RELATIVE_ALT, 5, 6, 10, 11)
"""Those in which a position is a latitude and a longitude."""

GROUND_STATION = "sweep_coverage"
POINT_KEY = "sweepCoveragePoint"
"""Not MAVLink's: in an exported plan, this key of an item names the point that it visits."""
