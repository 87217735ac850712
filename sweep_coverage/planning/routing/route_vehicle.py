"""What a route costs the robot or team that drives it, in the form that the kernels read."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.routing.sparse_legs import SparseLegs
from sweep_coverage.planning.routing.sparse_travel import SparseTravel
from sweep_coverage.planning.routing.travel import NO_START, Travel, slowest_motion

Order = NDArray[np.int32]
"""Points by number, in the order of visit."""

NO_POINTS: Order = np.zeros(0, dtype=np.int32)
MOST_PLACES_WITH_STORED_HEADINGS = 1500


class Locations:
    """A problem's places as contiguous arrays. Only a map's matrices grow as the square."""

    def __init__(self, travel: Travel) -> None:
        self.travel = travel
        self.point_count = travel.point_count
        self.place_count = len(travel.positions)
        self.positions: Floats = np.ascontiguousarray(travel.positions)
        self.dwell: Floats = np.ascontiguousarray(travel.dwell)
        self.yaws: Floats | None = None if np.isnan(travel.yaws).all() else travel.yaws
        self.regions: Order = travel.regions.astype(np.int32)
        self.sparse: SparseLegs | None = None
        """Where this is set, lengths, times and headings are its values, and not matrices."""
        self.lengths: Floats | None = None
        if isinstance(travel, SparseTravel):
            self.sparse, self.lengths = travel.sparse, travel.metres
        elif not travel.is_open:
            self.lengths = np.ascontiguousarray(travel.lengths, dtype=float)
        self.position_ids: Order = travel.position_ids.astype(np.int32)
        """Equal for places that coincide."""
        firsts = np.unique(self.position_ids, return_index=True)[1]
        self.distinct: Order = np.sort(firsts[firsts < self.point_count]).astype(np.int32)
        """The first point in each position."""
        # The kernels hold bare pointers into these, so no thread may replace another's.
        self._times: dict[Motion, Floats] = {}
        self._headings: Floats | None = None
        self._lock = threading.Lock()

    @property
    def headings(self) -> Floats | None:
        """The heading on leaving each place for each other, or None to work it out when needed."""
        with self._lock:
            if self._headings is None:
                self._headings = self._all_headings()
            return self._headings

    def _all_headings(self) -> Floats | None:
        if self.sparse is not None:
            return self.sparse.headings()
        if self.lengths is not None:
            headings = self.travel.legs.headings
            return np.ascontiguousarray((headings + math.pi) % math.tau - math.pi, dtype=float)
        if self.place_count > MOST_PLACES_WITH_STORED_HEADINGS:
            return None
        x, y = self.positions.T
        return np.ascontiguousarray(np.arctan2(y - y[:, None], x - x[:, None]))

    def times(self, motion: Motion) -> Floats | None:
        """Return the seconds between places, or None where they follow from the lengths."""
        if self.lengths is None or (motion.turn_rate is None and motion.acceleration is None):
            return None
        if isinstance(self.travel, SparseTravel):
            return self.travel.seconds(motion)
        with self._lock:
            if motion not in self._times:
                self._times[motion] = np.ascontiguousarray(self.travel.times(motion), dtype=float)
            return self._times[motion]


@dataclass(frozen=True)
class RouteVehicle:
    """One robot on a sweep, or the team of a patrol's loop."""

    locations: Locations
    motion: Motion
    region: int
    """The part of the site that it works in."""
    start: int = NO_START
    yaw: float | None = None
    returns: bool = False
    laps: bool = False
    """Whether it goes round for ever, and so turns at its first point too."""
    robots: tuple[int, ...] = (0,)
    max_travel: float = math.inf

    @property
    def team_size(self) -> int:
        return len(self.robots)

    @property
    def minds_direction(self) -> bool:
        """Whether turning to the points' yaws makes a route quicker one way than the other."""
        return self.motion.turn_rate is not None and self.locations.yaws is not None

    @property
    def is_ring(self) -> bool:
        """Whether the route closes on itself without passing a start."""
        return self.returns and self.start == NO_START


def sweep_vehicle(locations: Locations, robot: int, region: int) -> RouteVehicle:
    """Return a robot as the vehicle of a sweep's route."""
    travel = locations.travel
    body, scenario = travel.robots[robot], travel.scenario
    pose = None if scenario.free_starts else body.start
    return RouteVehicle(
        locations,
        body.motion,
        region,
        start=NO_START if pose is None else int(travel.starts[robot]),
        yaw=None if pose is None else pose.yaw,
        returns=scenario.return_to_start,
        robots=(robot,),
        max_travel=math.inf if body.max_travel is None else body.max_travel,
    )


def loop_vehicle(
    locations: Locations, travel: Travel, team: Sequence[int], region: int
) -> RouteVehicle:
    """Return some of a fleet as the vehicle of a loop, at the limits that all can keep to."""
    motion = slowest_motion(travel.robots[robot] for robot in team)
    return RouteVehicle(locations, motion, region, returns=True, laps=True, robots=tuple(team))
