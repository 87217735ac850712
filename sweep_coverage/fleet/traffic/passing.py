"""Passing side by side: a short swerve in place of a long wait.

Where one robot would wait for another, each is tried with a lane beside its own way, near to
where they would meet. A lane is kept if the forecast with it is better than without.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.spatial.distance import cdist

from sweep_coverage.fleet.traffic.encounter import Encounter, Encounters
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER, Way
from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.site.site import Site

LOOKOUT = 8.0
"""Seconds ahead within which a wait is acted on."""
FORECAST = 70.0
WORTHWHILE = 1.0
"""Seconds that a lane must save."""
OFFSETS = (0.3, 0.55, 0.8, 1.05, 1.5, 2.2)
"""How far to the side a lane may be, in separations."""
LANE_TIMES = (0.0, 1.5)
"""Seconds of driving from a lane's middle to each end."""
LARGEST_MISMATCH = 30.0
"""The most seconds by which two robots may miss each other at a lane."""
MOST_PLACES = 3
MOST_LANES = 5
MOST_EFFORT = 80.0
"""In lanes tried. A crowd uses it up, and its robots then wait their turn instead."""
EFFORT_RATE = 3.0
EFFORT_RATE_PER_ROBOT = 0.15


class Passing:
    """Finds lanes, at a bounded rate of work."""

    def __init__(self, encounters: Encounters) -> None:
        self._encounters = encounters
        self._effort = MOST_EFFORT
        self._now = -math.inf

    def rest(self, now: float, fleet_size: int) -> None:
        """Regain effort for the time that has passed."""
        rate = EFFORT_RATE + EFFORT_RATE_PER_ROBOT * fleet_size
        self._effort = min(self._effort + rate * max(now - self._now, 0.0), MOST_EFFORT)
        self._now = now

    def make_room(self, site: Site, encounter: Encounter) -> bool:
        """Give one of two robots a lane, if that saves time. Return whether one was given."""
        if self._effort <= 0 or sum(encounter.forecast(LOOKOUT)) < WORTHWHILE / 2:
            return False
        self._effort -= 0.5
        least = _cost(*encounter.forecast(FORECAST)) - WORTHWHILE
        if least < WORTHWHILE:
            return False
        options: list[tuple[float, int, Vehicle, Vehicle, Way]] = []
        for vehicle, other in (encounter.vehicles, encounter.vehicles[::-1]):
            self._effort -= 1
            for way in islice(_lanes(site, vehicle, other), MOST_LANES):
                self._effort -= 1
                trial = Encounter((vehicle, other), (way, other.way))
                if trial.is_doomed(0, vehicle.span(way)[1], other.span()[1]):
                    continue
                own, theirs = trial.forecast(FORECAST)
                extra = _duration(vehicle, way) - _duration(vehicle, vehicle.way)
                if (cost := _cost(own + max(extra, 0.0), theirs)) < least:
                    options.append((cost, len(options), vehicle, other, way))
                if own + theirs < WORTHWHILE:
                    break
        for _, _, vehicle, other, way in sorted(options):
            if not _dooms_a_third(vehicle, way, other, self._encounters):
                vehicle.take(way)
                return True
        return False


def _cost(one: float, other: float) -> float:
    """The longest wait at a point grows with the longer delay, and the lap with both."""
    return max(one, other) + min(one, other) / 2


def _duration(vehicle: Vehicle, way: Way) -> float:
    """Return the seconds from the claim's front to the way's end, beyond the horizon too."""
    beyond = (way.marks[-1] - way.odometers[-1]) / vehicle.motion.speed
    return way.times[-1] - way.times[vehicle.span(way)[1]] + beyond


def _dooms_a_third(vehicle: Vehicle, way: Way, other: Vehicle, encounters: Encounters) -> bool:
    for third, (before, side) in encounters.of(vehicle).items():
        front = third.span()[1]
        if third is not other and not before.is_doomed(side, vehicle.span()[1], front):
            after = Encounter((vehicle, third), (way, third.way))
            if after.is_doomed(0, vehicle.span(way)[1], front):
                return True
    return False


def _lanes(site: Site, vehicle: Vehicle, other: Vehicle) -> Iterator[Way]:
    """Yield ways for a vehicle that step aside, those nearest the meeting first."""
    way, gap = vehicle.way, separation(vehicle, other)
    (rear, front), other_rear = vehicle.span(), other.span()[0]
    if front >= way.last or vehicle.mobility.is_standing:
        return
    times = np.array(way.times) - way.times[rear]
    other_times = np.array(other.way.times[other_rear:]) - other.way.times[other_rear]
    theirs = other.way.points[other_rear:]
    samples = np.arange(front, max(bisect_left(times.tolist(), FORECAST), front + 1))
    samples = samples[samples < way.last]

    apart = np.abs(times[samples, None] - other_times)
    if other.stays_at_end:
        apart[:, -1] = np.maximum(other_times[-1] - times[samples], 0.0)
    distances = cdist(way.points[samples], theirs)
    mismatch = np.where(distances < gap, apart + distances / vehicle.motion.speed, np.inf).min(1)
    is_shared = mismatch < mismatch.min(initial=np.inf) + LARGEST_MISMATCH
    samples, mismatch = samples[is_shared], mismatch[is_shared]
    if not len(samples):
        return

    forward = way.points[samples + 1] - way.points[samples]
    left = forward[:, ::-1] * (-1, 1) / np.hypot(*forward.T)[:, None]
    offsets = np.array([sign * gap * offset for offset in OFFSETS for sign in (-1, 1)])
    shifts = (left[:, None, :] * offsets[None, :, None]).reshape(-1, 2)
    samples = np.repeat(samples, len(offsets))
    scores = (mismatch[:, None] + 2 * np.abs(offsets) / vehicle.motion.speed).ravel()
    bays = way.points[samples] + shifts
    usable = np.flatnonzero(site.is_clear(way.points[samples], bays))
    usable = usable[_is_off(bays[usable], theirs, gap)]

    for _ in range(MOST_PLACES):
        if not len(usable):
            return
        best = usable[np.argmin(scores[usable])]
        yield from _lanes_through(site, vehicle, int(samples[best]), shifts[best], theirs, gap)
        usable = usable[np.abs(times[samples[usable]] - times[samples[best]]) > 2.0]


def _is_off(places: Floats, theirs: Floats, gap: float) -> Flags:
    return np.asarray(cdist(places, theirs).min(axis=1, initial=np.inf) >= gap + 0.005)


def _lanes_through(
    site: Site, vehicle: Vehicle, sample: int, shift: Floats, theirs: Floats, gap: float
) -> Iterator[Way]:
    """Yield ways that leave the vehicle's own for a bay beside one sample, and miss no goal."""
    way, middle = vehicle.way, vehicle.way.odometers[sample]
    goals = vehicle.visit_marks()
    index = bisect_right(goals, middle + SAME_ODOMETER)
    earliest = max([vehicle.claim.front, *goals[:index]])
    latest = min([way.marks[-1], *goals[index:]])
    width = float(np.hypot(*shift))
    forward = way.points[sample + 1] - way.points[sample]
    forward /= np.hypot(*forward)

    for seconds in LANE_TIMES[::-1]:
        half = seconds * vehicle.motion.speed
        start, end = max(middle - half, earliest), min(middle + half, latest)
        lane = way.points[sample] + shift + np.outer([start - middle, end - middle], forward)
        if half and not (site.is_clear(lane[0], lane[1])[0] and _is_off(lane, theirs, gap).any()):
            continue
        leave = _junction(site, way, lane[0], start, earliest, width)
        rejoin = _junction(site, way, lane[1], end, latest, width)
        if leave is None or rejoin is None:
            continue
        corners = [Step(*corner) for corner in lane[: 2 if half else 1].tolist()]
        onward = way.between(rejoin, way.marks[-1])
        if rejoin <= leave + SAME_ODOMETER:
            onward = [way.step_at(rejoin), *way.after(rejoin)]
        steps = way.between(vehicle.claim.rear, vehicle.claim.front)
        if leave > vehicle.claim.front + SAME_ODOMETER:
            count = len(way.between(vehicle.claim.front, vehicle.claim.front))
            steps += way.between(vehicle.claim.front, leave)[count:]
        yield vehicle.way_along([*steps, *corners, *onward])


def _junction(
    site: Site, way: Way, corner: Floats, beside: float, bound: float, width: float
) -> float | None:
    """Return the odometer, towards a bound, at which to join a lane's end to the way."""
    direction = math.copysign(1.0, bound - beside)
    reach = min(abs(bound - beside), 8 * width)
    corners = [at for at in way.marks if 2 * width < (at - beside) * direction <= reach + 1e-9]
    slants = [beside + direction * min(share * width, reach) for share in (4, 2, 1, 0)]
    odometers = [*corners[:: -int(direction)], *slants]
    is_clear = site.is_clear([way.step_at(odometer)[:2] for odometer in odometers], corner)
    return odometers[int(is_clear.argmax())] if is_clear.any() else None
