"""Step 6 of SSR: where two robots would reach a crossing together, one sets off a little later."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import SAME_PLACE, timetable
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.problem import Solution
from sweep_coverage.site.legs import drive_times

LEAST_HEADWAY = 0.1
"""Seconds between two robots of no size at a crossing."""
AT_WAYPOINT = 1e-6


def with_departure_offsets(scenario: Scenario, solution: Solution) -> Solution:
    """Return the sweep with the least waits that part robots at crossings. Long routes go first."""
    robots = {robot.name: robot for robot in scenario.robots}
    tracks = [
        _TimedMission(scenario, robots[mission.robot], mission) for mission in solution.missions
    ]
    departs: dict[_TimedMission, float] = {}
    for track in sorted(tracks, key=lambda track: -track.duration):
        clashes = [track.clashes(other) + depart for other, depart in departs.items()]
        depart = 0.0
        for opens, closes in sorted(np.vstack([np.empty((0, 2)), *clashes]).tolist()):
            if opens < depart < closes:
                depart = closes
        departs[track] = depart
    return replace(
        solution,
        missions=tuple(replace(track.mission, depart=departs[track]) for track in tracks),
        value=max(depart + track.duration for track, depart in departs.items()),
    )


class _TimedMission:
    def __init__(self, scenario: Scenario, robot: Robot, mission: Mission) -> None:
        self.robot, self.mission = robot, mission
        yaw = None if scenario.free_starts or robot.start is None else robot.start.yaw
        table = timetable(mission.waypoints, robot.motion, loop=False, yaw=yaw)
        self.duration = table.duration
        self.arrivals, self.departures = np.array(table.arrivals), np.array(table.departures)
        self.corners = np.array([waypoint.position for waypoint in mission.waypoints])
        self.lengths = np.hypot(*np.diff(self.corners, axis=0).T)
        self.runs = np.flatnonzero(self.lengths > SAME_PLACE)
        ends = np.stack([self.corners[self.runs], self.corners[self.runs + 1]], axis=1)
        self.index = shapely.STRtree(shapely.linestrings(ends))

    def clashes(self, other: _TimedMission) -> Floats:
        """Return the spans of waiting that would meet the other robot, if it set off at once."""
        own, theirs = other.index.query(self.index.geometries, "intersects")
        shared = shapely.intersection(self.index.geometries[own], other.index.geometries[theirs])
        crossings, pairs = shapely.get_coordinates(shared, return_index=True)
        comes, goes = self._passes(self.runs[own[pairs]], crossings)
        other_comes, other_goes = other._passes(other.runs[theirs[pairs]], crossings)
        apart = 2 * (self.robot.radius + other.robot.radius)
        headway = max(LEAST_HEADWAY, *(at.robot.motion.drive_time(apart) for at in (self, other)))
        spans = np.column_stack([other_comes - goes - headway, other_goes - comes + headway])
        # Waiting cannot part robots that start in one place.
        return spans[(comes > 0) | (other_comes > 0)]

    def _passes(self, runs: Integers, places: Floats) -> tuple[Floats, Floats]:
        """Return when the robot comes to each place on a run, and when it goes."""
        driven, lengths = np.hypot(*(places - self.corners[runs]).T), self.lengths[runs]
        comes = self.departures[runs] + self._seconds_into(driven, lengths)
        at_end = lengths - driven < AT_WAYPOINT
        standing, waypoints = at_end | (driven < AT_WAYPOINT), runs + at_end
        return (
            np.where(standing, self.arrivals[waypoints], comes),
            np.where(standing, self.departures[waypoints], comes),
        )

    def _seconds_into(self, driven: Floats, lengths: Floats) -> Floats:
        """Reaching a place in a run's first half takes half as long as a run twice that far."""
        motion = self.robot.motion
        nearer_end = np.maximum(np.minimum(driven, lengths - driven), 0.0)
        seconds = drive_times(2 * nearer_end, motion) / 2
        return np.where(2 * driven <= lengths, seconds, drive_times(lengths, motion) - seconds)
