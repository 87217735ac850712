"""Robots that join a loop or leave it, while no point waits longer than the crew promises.

Robots can only slow down, and one that does so lengthens the wait of the points ahead of it. So
while a loop's gaps change, each robot gives up only the time that those points can spare.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sweep_coverage.fleet.traffic.itinerary import Itinerary, Visit
from sweep_coverage.fleet.traffic.loop_delays import LoopDelays
from sweep_coverage.fleet.traffic.loop_places import Team, gaps_ahead
from sweep_coverage.fleet.traffic.vehicle import Vehicle

LEEWAY = 0.02
"""The share of the shortest wait by which any may exceed its promise while a robot leaves."""
NOSE_TO_TAIL = 5.0
"""Seconds by which one robot follows another that is right before it."""
EVEN = 1.08
"""The widest gap, over the mean, of robots that count as evenly spaced."""
EVENING_LAPS = 1.25
"""The gain from a robot that joins passes back round the loop in a lap."""
WIDE, LONGEST_EVENING = 1.24, 4.0
"""Periods. A wider gap is closed at once, at a cost to one wait, if it would last longer."""


@dataclass(frozen=True, slots=True)
class Gap:
    """The room before a robot that is on its loop."""

    robot: str
    share_of_lap: float
    """How far round the loop the robot is."""
    seconds: float


@dataclass(frozen=True, slots=True)
class _Joining:
    revision: int
    follower: Vehicle | None
    lead: float


class Handovers:
    """Knows who is joining and leaving, and when each goal of a loop was last passed."""

    def __init__(self, vehicles: Mapping[str, Vehicle], delays: LoopDelays) -> None:
        self.has_rota = False
        """Whether the period that was promised is that of the smaller team."""
        self._vehicles, self._delays = vehicles, delays
        self._joining: dict[Vehicle, _Joining] = {}
        self._leaving: dict[Vehicle, int] = {}
        """The revision of the mission that each is to leave."""
        self._easing_in: dict[Vehicle, int] = {}
        self._eased_loops: set[int] = set()
        """Their gaps are uneven on purpose, for the sake of points that were nearly due."""
        self._carrying_on: dict[str, int] = {}
        self._crews: dict[int, int] = {}
        """For each loop whose gaps are changing, the number of robots whose period must hold."""
        self._changed_at: dict[int, float] = {}
        self._teams: dict[int, Team] = {}
        self._passed: dict[Visit, float] = {}
        """When each visit of a lap was last made. It outlasts a change of loops."""
        self._reached: dict[Vehicle, tuple[int, int]] = {}
        self._now = 0.0

    def slip_in(self, name: str, follower: str | None, lead: float) -> None:
        """Have a robot, which was just sent to a loop, reach it so many seconds before another."""
        vehicle = self._vehicles[name]
        if (itinerary := vehicle.progress.itinerary) is not None and itinerary.is_loop:
            vehicle.is_on_first_mission = False
            behind = self._vehicles.get(follower or "")
            self._joining[vehicle] = _Joining(vehicle.progress.revision, behind, lead)

    def carry_on(self, name: str) -> None:
        """Take a robot that was just given a slightly changed loop to be on it already."""
        vehicle = self._vehicles[name]
        self._carrying_on[name] = vehicle.progress.revision

    def ease_in(self, names: Iterable[str]) -> None:
        """Have robots that were just sent to uneven places on new loops even out gently."""
        vehicles = (self._vehicles[name] for name in names if name in self._vehicles)
        self._easing_in = {vehicle: vehicle.progress.revision for vehicle in vehicles}

    def set_leaving(self, names: Iterable[str]) -> None:
        """Have the rest of these robots' loops close up, so that they will not be missed."""
        vehicles = (self._vehicles[name] for name in names)
        self._leaving = {vehicle: vehicle.progress.revision for vehicle in vehicles}

    def gaps_on_loop_of(self, name: str) -> list[Gap]:
        """Return the gaps on a robot's loop, or none while any robot is still making for it."""
        itinerary = self._vehicles[name].progress.itinerary
        team = self._teams.get(itinerary.loop_key, []) if itinerary else []
        team = [entry for entry in team if entry[1] not in self._joining]
        if itinerary is None or not all(self._has_entered(vehicle) for _, vehicle, _ in team):
            return []
        lap = self._delays.lap(itinerary)
        gaps = gaps_ahead(team, lap)
        return [Gap(one.name, place % lap / lap, gaps[one]) for place, one, _ in team]

    def next_visit_of(self, name: str) -> tuple[Visit | None, bool]:
        """Return the visit that a robot is making for, and whether it is cleared that far."""
        vehicle = self._vehicles[name]
        itinerary, claim = vehicle.progress.itinerary, vehicle.claim
        assert itinerary is not None
        goal = itinerary.next_goal(vehicle.progress.next_stop)
        is_cleared = any(step.stop == goal for step in vehicle.way.between(claim.rear, claim.front))
        return itinerary.visit_from(goal), is_cleared

    def is_dispensable(self, name: str, crew: int, *, is_overdue: bool) -> bool:
        """Say whether the others have closed up. An overdue robot needs them only on the loop."""
        itinerary = self._vehicles[name].progress.itinerary
        assert itinerary is not None
        staying = [
            entry
            for entry in self._teams.get(itinerary.loop_key, [])
            if entry[1] not in self._leaving and self._has_entered(entry[1])
        ]
        if len(staying) < crew or is_overdue:
            return len(staying) >= crew
        lap = self._delays.lap(itinerary)
        gaps, period = gaps_ahead(staying, lap), lap / crew
        longest = period + max(2 * LEEWAY * itinerary.shortest_wait(crew), NOSE_TO_TAIL / 2)
        return max(gaps.values()) <= longest + NOSE_TO_TAIL / 2 and all(
            self._time_to_spare(place, vehicle, own, gaps[vehicle], longest) >= 0
            for place, vehicle, own in staying
        )

    def update(self, now: float, teams: dict[int, Team]) -> None:
        self._now, self._teams = now, teams
        reached, self._reached = self._reached, {}
        for team in teams.values():
            for place, vehicle, itinerary in team:
                progress = vehicle.progress
                revision, first = reached.get(vehicle, (None, 0))
                self._reached[vehicle] = (progress.revision, progress.next_stop)
                if revision == progress.revision:
                    for stop in range(first, progress.next_stop):
                        if visit := itinerary.visit(stop):
                            ago = max(place - self._delays.lap_time(itinerary, stop), 0.0)
                            self._passed[visit] = now - ago
        if self._joining or self._leaving or self._easing_in or self._crews:
            self._review_changes()

    @property
    def is_any_changing(self) -> bool:
        return bool(self._crews)

    def is_changing(self, key: int) -> bool:
        return key in self._crews

    def to_be_spaced(self, team: Team) -> Team:
        """Return those of a team that are to be evenly spaced."""
        entered = [entry for entry in team if entry[1] not in self._joining]
        if len(entered) < len(team):
            return entered
        return [entry for entry in team if entry[1] not in self._leaving] or team

    def excess_leads(self, team: Team, lap: float) -> dict[Vehicle, float]:
        """Return the seconds by which each robot that is joining is earlier than it should be."""
        places = {vehicle: place for place, vehicle, _ in team}
        return {
            vehicle: math.remainder(places[vehicle] - places[joining.follower] - joining.lead, lap)
            for vehicle, joining in self._joining.items()
            if vehicle in places and joining.follower in places and joining.follower is not None
        }

    def times_to_spare(self, key: int, lap: float) -> dict[Vehicle, float]:
        """Return the seconds for which each robot that is to be spaced could stand."""
        entered = [entry for entry in self._teams[key] if entry[1] not in self._joining]
        widest = max(gaps_ahead(entered, lap).values(), default=0.0)
        crew, loop = self._crews[key], self._teams[key][0][2]
        is_anyone_leaving = any(vehicle in self._leaving for _, vehicle, _ in entered)
        leeway = LEEWAY * loop.shortest_wait(crew) if is_anyone_leaving else 0.0
        longest = max(lap / crew + leeway, widest)
        spaced = self.to_be_spaced(self._teams[key])
        gaps = gaps_ahead(spaced, lap)
        return {
            vehicle: self._time_to_spare(place, vehicle, itinerary, gaps[vehicle], longest)
            for place, vehicle, itinerary in spaced
        }

    def _time_to_spare(
        self, place: float, vehicle: Vehicle, itinerary: Itinerary, gap: float, longest: float
    ) -> float:
        """Look at the goals as far as the robot ahead, since this one is the next to reach them."""
        first, spare = vehicle.progress.next_stop, math.inf
        for stop in range(first, first + itinerary.size):
            seconds = self._delays.lap_time(itinerary, stop) - place
            if seconds > gap:
                break
            if visit := itinerary.visit(stop):
                last = self._passed.get(visit, self._now + seconds - gap)
                spare = min(spare, last + longest - self._now - seconds)
        return spare

    def _review_changes(self) -> None:
        self._joining = {
            vehicle: joining
            for vehicle, joining in self._joining.items()
            if vehicle.progress.revision == joining.revision and not self._has_entered(vehicle)
        }
        self._leaving = {
            one: revision
            for one, revision in self._leaving.items()
            if one.progress.revision == revision
        }
        self._easing_in = {
            one: revision
            for one, revision in self._easing_in.items()
            if one.progress.revision == revision and not self._has_entered(one)
        }
        crews, self._crews = self._crews, {}
        for key, team in self._teams.items():
            staying = sum(
                one not in self._joining and one not in self._leaving for _, one, _ in team
            )
            joining = sum(one in self._joining for _, one, _ in team)
            if staying + joining < len(team):
                self._crews[key] = max(staying + joining, 1)
                self._changed_at[key] = self._now
            elif joining:
                self._crews[key] = min(crews.get(key, staying), staying) or 1
                self._changed_at[key] = self._now
            elif len(team) > 1 and any(one in self._easing_in for _, one, _ in team):
                self._crews[key], self._changed_at[key] = len(team) - 1, self._now
                self._eased_loops.add(key)
            elif key in crews and (len(team) > crews[key] or self.has_rota):
                # A robot at its reserve leaves before the others have closed up.
                lap = self._delays.lap(team[0][2])
                is_recent = self._now < self._changed_at.get(key, -math.inf) + EVENING_LAPS * lap
                if is_recent and max(gaps_ahead(team, lap).values()) > EVEN * lap / len(team):
                    self._crews[key] = min(crews[key], len(team))
        if not self.has_rota:
            self._crews = {key: n for key, n in self._crews.items() if not self._is_urgent(key, n)}
        self._changed_at = {key: at for key, at in self._changed_at.items() if key in self._crews}
        self._eased_loops &= self._crews.keys()

    def _is_urgent(self, key: int, crew: int) -> bool:
        """Say whether a gap is too wide to wait for the gain to reach it, a robot at a time."""
        team = self._teams[key]
        lap = self._delays.lap(team[0][2])
        period, widest = lap / len(team), max(gaps_ahead(team, lap).values())
        if key in self._eased_loops:
            return False
        return widest > WIDE * period and (crew - 1) * lap / crew > LONGEST_EVENING * period

    def _has_entered(self, vehicle: Vehicle) -> bool:
        progress = vehicle.progress
        return self._carrying_on.get(vehicle.name) == progress.revision or (
            progress.itinerary is not None
            and not progress.itinerary.is_approach(progress.next_stop)
        )
