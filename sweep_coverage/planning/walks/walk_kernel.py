# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="valid-type, name-defined, index, attr-defined, operator"
"""Ruin and recreate under simulated annealing, for closed walks that repeat urgent points.

A team is evenly spaced, so a point's gaps are those between its visits modulo the headway. Each
gap has a strain, a high power of its share of the point's limit, and the logarithm of their sum
stands in for the largest share. Its slope gives every second of every walk a weight.

A step removes a few strings of visits. Dynamic programming over the gaps then chooses how often
and where to visit each of their points, by weighted detour. Only a step that looks good by the
weights is timed exactly.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY, fabs, floor, log
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sweep_coverage.planning.routing.driving import (
    random_below,
    random_share,
    read_costs,
)
from cython.cimports.sweep_coverage.planning.routing.leg_index import address
from cython.cimports.sweep_coverage.planning.walks.timing import (
    DrivenLeg,
    Team,
    drive_seconds,
    strain_of,
    strain_slope,
    turning_seconds,
)

MOST_STRINGS = cython.declare(cython.int, 2)
LONGEST_STRING = cython.declare(cython.int, 7)
MOST_WHOLE_POINTS = cython.declare(cython.int, 5)
MOST_REMOVED = cython.declare(cython.int, 48)
MOST_BINS = cython.declare(cython.int, 4096)
LONGEST_REVERSAL = cython.declare(cython.int, 30)
BINS_A_LIMIT = cython.declare(cython.double, 6)
SHARPEST_LATENESS = cython.declare(cython.double, 60)
LATENESS_PRICE = cython.declare(cython.double, 2)
NOISE = cython.declare(cython.double, 0.05)
SHORT_WALK = cython.declare(cython.double, 8)
"""Every leg of such a walk is tried, and every leg of a longer one in proportion less often."""
NEAR_A_HOLE = cython.declare(cython.double, 0.7)
"""As a share of the point's limit."""
REVERSAL_CHANCE = cython.declare(cython.double, 0.03)
LATEST_POINT_CHANCE = cython.declare(cython.double, 0.02)
WHOLE_POINTS_CHANCE = cython.declare(cython.double, 0.15)
DISTRUST_CHANCE = cython.declare(cython.double, 0.25)
SECOND_VISIT_CHANCE = cython.declare(cython.double, 0.05)
"""That more visits are tried for a point that is no later than the others with one."""
REACH = cython.declare(cython.double, 1.25)
"""The longest gap that is tried where a shorter one is on offer, over the longest one now."""

Visit = cython.struct(
    point=cython.int,
    previous=cython.int,
    next=cython.int,
    walk=cython.int,
    doomed=cython.int,
    offered=cython.longlong,
    stay=cython.double,  # seconds of dwell and turning
    leg=cython.double,
    time=cython.double,  # of arrival, as last accepted
    trial=cython.double,  # the same in the walks that are on trial
    folded=cython.double,  # that, modulo the headway
    weight=cython.double,
)
Stop = cython.struct(  # A point. Its visits are the first ``count`` of its ``room`` slots.
    first=cython.int,
    count=cython.int,
    room=cython.int,
    home=cython.int,
    taken=cython.longlong,
    timed=cython.longlong,
    urgency=cython.double,  # one over its limit
    strain=cython.double,
)
Load = cython.struct(
    lap=cython.double,
    headway=cython.double,
    strain=cython.double,
    peak=cython.double,  # the largest share of a limit
    rate=cython.double,  # by which that of the most urgent point grows with each second of lap
    worst=cython.int,
)
Walk = cython.struct(
    team=Team,
    first=cython.int,
    size=cython.int,
    load=Load,
    trial=Load,
    drift=cython.double,  # seconds that the step has added
    changed=cython.longlong,
    tried=cython.longlong,
)
Offer = cython.struct(
    after=cython.int, walk=cython.int, time=cython.double, detour=cython.double, cost=cython.double
)
Bin = cython.struct(offer=cython.int, back=cython.int, chosen=cython.int, total=cython.double)
Change = cython.struct(visit=cython.int, linked=cython.int, was=Visit)


@cython.final
@cython.cclass
class WalkAnnealer:
    """A walk for each team, and the best such walks seen."""

    kept: list
    allocate: object
    visits: cython.pointer(Visit)
    stops: cython.pointer(Stop)
    walks: cython.pointer(Walk)
    offers: cython.pointer(Offer)
    bins: cython.pointer(Bin)
    changes: cython.pointer(Change)
    slots: cython.p_int
    neighbours: cython.p_int
    regions: cython.p_int
    doomed: cython.p_int
    taken: cython.p_int
    picked: cython.p_int
    timed: cython.p_int
    best: cython.p_int
    best_sizes: cython.p_int
    best_peaks: cython.p_double
    width: cython.int
    point_count: cython.int
    walk_count: cython.int
    offer_count: cython.int
    holes: cython.double[4]
    hole_count: cython.int
    change_count: cython.int
    doomed_count: cython.int
    taken_count: cython.int
    stamp: cython.longlong
    step: cython.longlong
    random: uint64_t
    robots: cython.double
    sharpness: cython.double
    mildness: cython.double
    lateness_price: cython.double
    thrift: cython.double
    scale: cython.double  # one over the value against which strains are taken
    strain: cython.double
    trust: cython.double  # how far the step goes by the weights, and not by plain seconds
    estimate: cython.double
    value = cython.declare(cython.double, visibility="readonly")
    best_value = cython.declare(cython.double, visibility="readonly")

    def __init__(self, layout: Any, seed: int) -> None:
        """Take the memory and arrays of a ``Layout``, and its walks."""
        self.kept, self.allocate, self.random = [layout], layout.allocate, seed
        self.point_count, self.width = layout.neighbours.shape
        self.walk_count, self.robots = len(layout.vehicles), layout.robots
        room: cython.int = layout.room
        self.neighbours = cython.cast(cython.p_int, address(layout.neighbours))
        self.regions = cython.cast(cython.p_int, address(layout.regions))
        self.best = cython.cast(cython.p_int, address(layout.orders))
        self.best_sizes = cython.cast(cython.p_int, address(layout.sizes))
        self.best_peaks = cython.cast(cython.p_double, address(layout.peaks))
        self.visits = cython.cast(cython.pointer(Visit), self.memory(room, cython.sizeof(Visit)))
        self.stops = cython.cast(cython.pointer(Stop), self.memory(room, cython.sizeof(Stop)))
        self.walks = cython.cast(
            cython.pointer(Walk), self.memory(self.walk_count, cython.sizeof(Walk))
        )
        self.offers = cython.cast(
            cython.pointer(Offer), self.memory(room + self.walk_count, cython.sizeof(Offer))
        )
        self.bins = cython.cast(cython.pointer(Bin), self.memory(MOST_BINS, cython.sizeof(Bin)))
        self.changes = cython.cast(
            cython.pointer(Change), self.memory(3 * room, cython.sizeof(Change))
        )
        self.slots = cython.cast(cython.p_int, self.memory(5 * room, cython.sizeof(cython.int)))
        self.doomed, self.taken = self.slots + room, self.slots + 2 * room
        self.picked, self.timed = self.slots + 3 * room, self.slots + 4 * room
        rooms: cython.p_int = cython.cast(cython.p_int, address(layout.rooms))
        limits: cython.p_double = cython.cast(cython.p_double, address(layout.limits))
        index: cython.int
        slot: cython.int
        first: cython.int = 0
        for index in range(self.point_count):
            self.stops[index] = Stop(first, 0, rooms[index], -1, 0, 0, 1 / limits[index], 0.0)
            for slot in range(first, first + rooms[index]):
                self.slots[slot], self.visits[slot].point = slot, index
            first += rooms[index]
        for index in range(self.walk_count):
            team: cython.pointer(Team) = cython.address(self.walks[index].team)
            read_costs(cython.address(team.costs), layout.vehicles[index])
            table, team.stretch = layout.driven[index]
            team.driven = cython.cast(cython.pointer(DrivenLeg), address(table))
            team.mask = len(table) - 1
            team.yaws = cython.cast(cython.p_double, address(layout.yaws))
        self.best_value, self.scale, self.sharpness = INFINITY, 1.0, 16.0
        self.mildness, self.lateness_price = 16.0, 1.0
        with cython.nogil:
            self.load()

    @cython.cfunc
    def memory(self, count: cython.Py_ssize_t, size: cython.Py_ssize_t) -> cython.p_void:
        self.kept.append(self.allocate(count * size))
        return address(self.kept[len(self.kept) - 1])

    def run(
        self,
        steps: cython.int,
        temperature: cython.double,
        sharpness: cython.double,
        thrift: cython.double,
    ) -> None:
        """Take steps. The temperature is a share of the value, and ``thrift`` prices all time."""
        self.sharpness, self.thrift, self.strain = sharpness, thrift, 0.0
        self.mildness = min(sharpness, SHARPEST_LATENESS)
        self.lateness_price = sharpness / self.mildness * LATENESS_PRICE
        with cython.nogil:
            while steps > 0 and self.value > 0:
                if not 0.1 < self.strain < 1e6:
                    self.rescale()
                self.try_step(-temperature * log(random_share(cython.address(self.random))))
                steps -= 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def below(self, limit: cython.int) -> cython.int:
        return random_below(cython.address(self.random), limit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def chance(self) -> cython.double:
        return random_share(cython.address(self.random))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self) -> cython.void:
        """Link the layout's walks, and put in the points that they lack."""
        walk: cython.int
        index: cython.int
        read: cython.int = 0
        for walk in range(self.walk_count):
            after: cython.int = -1
            self.walks[walk].first = -1
            for index in range(self.best_sizes[walk]):
                self.change_count = 0
                after = self.add(self.best[read + index], walk, after)
            read += self.best_sizes[walk]
        self.rescale()
        for index in range(self.point_count):
            if self.stops[index].count == 0:
                self.change_count = self.doomed_count = 0
                self.rescale()
                self.repair(index, True)
        self.rescale()
        self.keep_best()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rescale(self) -> cython.void:
        """Take strains against the present value."""
        walk: cython.int
        for _ in range(2):
            self.scale = 1 / self.value if self.value > 0 else 1.0
            self.step += 1
            for walk in range(self.walk_count):
                self.walks[walk].changed = self.step
                self.measure(walk)
            self.accept()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_step(self, allowed: cython.double) -> cython.void:
        walk: cython.int
        index: cython.int
        self.step += 1
        self.change_count = self.doomed_count = self.taken_count = 0
        self.estimate, self.trust = 0.0, min(1.0, self.chance() / DISTRUST_CHANCE)
        relief: cython.double = 0.0
        is_whole: cython.bint = True
        if self.chance() < REVERSAL_CHANCE:
            self.reverse()
        else:
            self.ruin()
            for index in range(self.taken_count):
                relief += self.stops[self.taken[index]].strain
                is_whole = is_whole and self.repair(self.taken[index], False)
        if is_whole:
            self.drop_stutters()
            unit: cython.double = self.sharpness * self.strain
            is_new: cython.bint = fabs(self.estimate) > 1e-11 * unit
            # A step that seems to change nothing may yet move a visit to a leg of the same weight.
            if (is_new or self.below(64) == 0) and self.estimate - relief < allowed * unit:
                strain: cython.double = 1e-30
                rise: cython.double = 0.0
                for walk in range(self.walk_count):
                    if self.walks[walk].changed == self.step:
                        self.measure(walk)
                        rise += self.thrift * self.fair_price(walk) * self.walks[walk].drift
                        strain += self.walks[walk].trial.strain
                    else:
                        strain += self.walks[walk].load.strain
                if rise / unit + log(strain / self.strain) / self.sharpness < allowed:
                    self.accept()
                    self.keep_best()
                    return
        self.undo()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fair_price(self, walk: cython.int) -> cython.double:
        """The strain that a second of a walk would add if all gaps were equally tight."""
        at: cython.pointer(Walk) = self.walks + walk
        share: cython.double = at.team.costs.team_size / self.robots
        return self.sharpness * self.strain * share * at.load.rate * self.scale

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def any_visit(self, point: cython.int) -> cython.int:
        return self.slots[self.stops[point].first + self.below(self.stops[point].count)]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def ruin(self) -> cython.void:
        """Take out strings of visits near one point, and all the visits of their rarer points."""
        seed: cython.int = self.below(self.point_count)
        point: cython.int = self.below(self.point_count)
        if self.chance() < LATEST_POINT_CHANCE:
            point = self.walks[self.below(self.walk_count)].load.worst
            seed = point if point >= 0 else seed
        elif self.stops[point].count > self.stops[seed].count:
            seed = point
        whole_up_to: cython.int = self.stops[seed].count if self.below(2) else 1
        longest: cython.int = LONGEST_STRING
        strings: cython.int = 1 + self.below(MOST_STRINGS)
        if self.chance() < WHOLE_POINTS_CHANCE:
            whole_up_to, longest, strings = MOST_REMOVED, 1, 1 + self.below(MOST_WHOLE_POINTS)
        index: cython.int
        visit: cython.int
        for index in range(strings):
            point = self.neighbours[seed * self.width + self.below(self.width)] if index else seed
            visit = self.any_visit(point if point >= 0 else seed)
            length: cython.int = 1 + self.below(longest)
            for _ in range(self.below(length)):
                visit = self.visits[visit].previous
            for _ in range(length):
                self.doom(visit)
                visit = self.visits[visit].next
        for index in range(self.taken_count):
            stop: cython.pointer(Stop) = self.stops + self.taken[index]
            if stop.count <= whole_up_to and self.doomed_count < MOST_REMOVED:
                for visit in range(stop.first, stop.first + stop.count):
                    self.doom(self.slots[visit])
        for index in range(self.doomed_count):
            # Each string goes from its front, so that all of it is weighed as its place is.
            visit = self.doomed[index]
            if self.visits[visit].doomed:
                for _ in range(self.doomed_count):
                    if not self.visits[self.visits[visit].previous].doomed:
                        break
                    visit = self.visits[visit].previous
                while self.visits[visit].doomed:
                    self.visits[visit].doomed = False
                    self.remove(visit)
                    visit = self.visits[visit].next
        self.doomed_count = self.change_count
        by_urgency: cython.bint = self.below(2)
        for index in range(1, self.taken_count):
            other: cython.int = self.below(index + 1)
            self.taken[index], self.taken[other] = self.taken[other], self.taken[index]
        for index in range(1, self.taken_count if by_urgency else 0):
            point, other = self.taken[index], index
            while other and self.stops[self.taken[other - 1]].urgency < self.stops[point].urgency:
                self.taken[other] = self.taken[other - 1]
                other -= 1
            self.taken[other] = point

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def doom(self, visit: cython.int) -> cython.void:
        point: cython.int = self.visits[visit].point
        if not self.visits[visit].doomed:
            self.visits[visit].doomed, self.doomed[self.doomed_count] = True, visit
            self.doomed_count += 1
        if self.stops[point].taken != self.step:
            self.stops[point].taken, self.taken[self.taken_count] = self.step, point
            self.taken_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reverse(self) -> cython.void:
        """Reverse the stretch after some visit that it costs about the least to."""
        before: cython.int = self.any_visit(self.below(self.point_count))
        walk: cython.int = self.visits[before].walk
        team: cython.pointer(Team) = cython.address(self.walks[walk].team)
        first: cython.int = self.visits[before].next
        last: cython.int = first
        length: cython.int = 0
        least: cython.double = INFINITY
        index: cython.int
        for index in range(2, min(2 + self.below(LONGEST_REVERSAL), self.walks[walk].size)):
            last = self.visits[last].next
            beyond: cython.int = self.visits[self.visits[last].next].point
            added: cython.double = drive_seconds(team, self.visits[first].point, beyond)
            added += drive_seconds(team, self.visits[before].point, self.visits[last].point)
            if added - self.visits[last].leg < least:
                least, length = added - self.visits[last].leg, index
        for _ in range(length):
            self.remove(self.visits[before].next)
        for index in range(length):
            self.add(self.changes[index].was.point, walk, before)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def drop_stutters(self) -> cython.void:
        """Where a point now comes twice in a row, visit it once."""
        index: cython.int
        for index in range(2 * self.change_count):
            change: cython.pointer(Change) = self.changes + (index >> 1)
            visit: cython.int = change.visit if index & 1 else change.was.previous
            while visit >= 0 and self.visits[visit].walk >= 0:
                following: cython.int = self.visits[visit].next
                if following == visit or self.visits[following].point != self.visits[visit].point:
                    break
                self.remove(following)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def repair(self, point: cython.int, anywhere: cython.bint) -> cython.bint:
        """Give a point the visits that it lacks, and return whether there was room for them."""
        stop: cython.pointer(Stop) = self.stops + point
        index: cython.int
        slot: cython.int
        visit: cython.int
        self.stamp += 1
        self.offer_count = 0
        for slot in range(stop.first, stop.first + stop.count):
            visit = self.slots[slot]
            self.offers[self.offer_count] = Offer(-1, stop.home, self.visits[visit].time, 0.0, 0.0)
            self.offer_count += 1
        self.hole_count = 0
        for index in range(self.doomed_count):
            if self.changes[index].was.point == point:
                self.offer(point, self.changes[index].was.previous)
                self.holes[self.hole_count & 3] = self.changes[index].was.time
                self.hole_count += 1
        is_patchy: cython.bint = stop.count > self.hole_count and 0 < self.hole_count <= 4
        for index in range(self.width):
            near: cython.int = self.neighbours[point * self.width + index]
            if near < 0:
                break
            for slot in range(
                self.stops[near].first, self.stops[near].first + self.stops[near].count
            ):
                if is_patchy and not self.is_near_a_hole(stop, self.visits + self.slots[slot]):
                    continue
                self.offer(point, self.slots[slot])
                self.offer(point, self.visits[self.slots[slot]].previous)
        anywhere = anywhere or self.offer_count == 0
        luck: cython.double = SHORT_WALK / self.chance()
        for index in range(self.walk_count):
            visit = self.walks[index].first
            if self.walks[index].team.costs.region != self.regions[point]:
                continue
            if visit < 0 and stop.count == 0:
                dwell: cython.double = self.walks[index].team.costs.dwell[point]
                self.offers[self.offer_count] = Offer(-1, index, 0.0, dwell, 0.0)
                self.offer_count += 1
            elif anywhere or (index == stop.home and self.walks[index].size < luck):
                for _ in range(self.walks[index].size):
                    self.offer(point, visit)
                    visit = self.visits[visit].next
        least: cython.double = INFINITY
        count: cython.int = 0
        for index in range(self.offer_count):
            walk: cython.int = self.offers[index].walk
            if self.walks[walk].tried != self.stamp:
                self.walks[walk].tried = self.stamp
                cost: cython.double = self.choose(point, index)
                if cost < least:
                    least, count, slot = cost, 0, 0
                    while slot >= 0:
                        self.picked[count] = self.bins[self.bins[slot].chosen].offer
                        count += 1
                        slot = slot + 1 if self.bins[slot + 1].chosen >= 0 else -1
        for index in range(count):
            offer: cython.pointer(Offer) = self.offers + self.picked[index]
            if offer.after >= 0 or self.walks[offer.walk].first < 0:
                if stop.count == stop.room:
                    return anywhere
                self.add(point, offer.walk, offer.after)
        return stop.count > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_near_a_hole(
        self, stop: cython.pointer(Stop), visit: cython.pointer(Visit)
    ) -> cython.bint:
        """Whether a visit comes at about the time of one that a point has lost."""
        index: cython.int
        headway: cython.double = self.walks[stop.home].load.headway
        for index in range(self.hole_count if visit.walk == stop.home else 0):
            apart: cython.double = fabs(visit.time - self.holes[index]) / (headway + 1e-30)
            apart -= cython.cast(cython.int, apart)
            if min(apart, 1 - apart) * headway * stop.urgency * self.scale < NEAR_A_HOLE:
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, point: cython.int, after: cython.int) -> cython.void:
        """Note what a visit to a point would cost straight after another visit."""
        at: cython.pointer(Visit) = self.visits + after
        if at.offered == self.stamp or at.walk < 0:
            return
        at.offered = self.stamp
        following: cython.pointer(Visit) = self.visits + at.next
        if point == at.point or point == following.point:
            return
        if self.stops[point].count and at.walk != self.stops[point].home:
            return
        walk: cython.pointer(Walk) = self.walks + at.walk
        team: cython.pointer(Team) = cython.address(walk.team)
        there: cython.double = drive_seconds(team, at.point, point)
        back: cython.double = drive_seconds(team, point, following.point)
        detour: cython.double = there + back - at.leg + team.costs.dwell[point]
        if team.costs.turn_pace > 0:
            before: cython.int = self.visits[at.previous].point if walk.size > 1 else point
            beyond: cython.int = self.visits[following.next].point if walk.size > 1 else point
            detour += self.turning(team, at.point, point, following.point)
            detour += self.turning(team, before, at.point, point)
            detour += team.costs.dwell[at.point] - at.stay
            if walk.size > 1:
                detour += self.turning(team, point, following.point, beyond)
                detour += team.costs.dwell[following.point] - following.stay
        fair: cython.double = self.fair_price(at.walk)
        price: cython.double = (
            self.trust * max(at.weight, 0.0) + (1 - self.trust + self.thrift) * fair
        )
        cost: cython.double = detour * price * (1 + NOISE * self.chance())
        time: cython.double = self.time_after(
            after, there + at.stay, back + team.costs.dwell[point]
        )
        self.offers[self.offer_count] = Offer(after, at.walk, time, detour, cost)
        self.offer_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def turning(
        self, team: cython.pointer(Team), origin: cython.int, at: cython.int, goal: cython.int
    ) -> cython.double:
        return turning_seconds(team, origin, at, goal)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def time_after(
        self, after: cython.int, there: cython.double, back: cython.double
    ) -> cython.double:
        """Fit a new visit between the times of its neighbours, which stay as they were."""
        at: cython.pointer(Visit) = self.visits + after
        span: cython.double = self.visits[at.next].time - at.time
        if span < 0 or at.next == after:
            span += self.walks[at.walk].load.lap
        time: cython.double = at.time + span * there / (there + back + 1e-30)
        return time - self.walks[at.walk].load.lap if time >= self.walks[at.walk].load.lap else time

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def choose(self, point: cython.int, first: cython.int) -> cython.double:
        """Return the least cost of serving a point on the walk of an offer, which is its first.

        The bins that hold the chosen offers are left in ``chosen``, up to a negative one.
        """
        number: cython.int = self.offers[first].walk
        walk: cython.pointer(Walk) = self.walks + number
        bins: cython.pointer(Bin) = self.bins
        headway: cython.double = walk.load.headway
        pace: cython.double = self.stops[point].urgency * self.scale
        is_kept: cython.bint = self.stops[point].count > 0
        index: cython.int
        cheapest: cython.int = first
        for index in range(first + 1, 0 if is_kept else self.offer_count):
            offer: cython.pointer(Offer) = self.offers + index
            if offer.walk == number and offer.cost < self.offers[cheapest].cost:
                cheapest = index
        added: cython.double = self.offers[cheapest].detour
        alone: cython.double = headway + (walk.drift + added) * walk.team.costs.share
        lateness: cython.double = self.lateness(max(alone, added * (walk.size == 0)) * pace)
        least: cython.double = self.offers[cheapest].cost + lateness
        bins[0].offer, bins[0].chosen, bins[1].chosen = cheapest, 0, -1
        is_tight: cython.bint = headway * pace > 1.01 or self.chance() < SECOND_VISIT_CHANCE
        if headway > 0 and walk.size > 0 and (is_kept or (is_tight and lateness > 0.5 * least)):
            count: cython.int = self.fill_bins(first, headway, pace)
            start: cython.int
            latest: cython.double = self.offers[bins[0].offer].time + 1 / pace
            if not is_kept and headway * pace < REACH:
                bins[count].offer, bins[0].chosen = cheapest, count
            else:
                least = INFINITY
            for start in range(1 if is_kept else count):
                if self.offers[bins[start].offer].time > latest:
                    break
                least = self.cheapest_cycle(start, count, headway, pace, least)
            added, index = 0.0, 0
            while bins[index].chosen >= 0:
                added += self.offers[bins[bins[index].chosen].offer].detour
                index += 1
        if is_kept or self.walk_count == 1:
            return least
        return least + self.crowding(walk, walk.drift + added) - self.crowding(walk, walk.drift)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def lateness(self, share: cython.double) -> cython.double:
        """A milder strain, since times are only roughly known until the step is measured."""
        return strain_of(share, self.mildness) * self.lateness_price

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def crowding(self, walk: cython.pointer(Walk), drift: cython.double) -> cython.double:
        """The strain that a longer lap adds, beyond what the weights foresee."""
        peak: cython.double = walk.load.peak * self.scale
        growth: cython.double = drift * walk.load.rate * self.scale
        now: cython.double = strain_of(peak, self.sharpness)
        beyond: cython.double = strain_of(peak + growth, self.sharpness) - now
        beyond -= growth * strain_slope(peak, self.sharpness)
        return beyond * max(1.0, walk.load.strain / (now + 1e-9))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fill_bins(
        self, first: cython.int, headway: cython.double, pace: cython.double
    ) -> cython.int:
        """Keep the cheapest offer in each short span of the headway, and return how many are kept.

        Their times are then counted from the first offer's.
        """
        bins: cython.pointer(Bin) = self.bins
        size: cython.int = cython.cast(
            cython.int, min(BINS_A_LIMIT * headway * pace + 2, MOST_BINS - 2)
        )
        origin: cython.double = self.offers[first].time
        index: cython.int
        for index in range(size):
            bins[index].offer = -1
        for index in range(first, self.offer_count):
            offer: cython.pointer(Offer) = self.offers + index
            if offer.walk == self.offers[first].walk:
                turns: cython.double = (offer.time - origin) / headway
                turns -= floor(turns)
                offer.time = turns * headway
                at: cython.pointer(Bin) = bins + min(
                    cython.cast(cython.int, turns * size), size - 1
                )
                if at.offer < 0 or (
                    offer.cost < self.offers[at.offer].cost and self.offers[at.offer].after >= 0
                ):
                    at.offer = index
        count: cython.int = 0
        for index in range(size):
            if bins[index].offer >= 0:
                bins[count].offer = bins[index].offer
                count += 1
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cheapest_cycle(
        self,
        start: cython.int,
        count: cython.int,
        headway: cython.double,
        pace: cython.double,
        least: cython.double,
    ) -> cython.double:
        """Choose bins from ``start`` on, once round the headway, if they cost under ``least``."""
        bins: cython.pointer(Bin) = self.bins
        index: cython.int
        earlier: cython.int
        bins[start].total, bins[start].back = 0.0, -1
        for index in range(start + 1, count + 1):
            offer: cython.pointer(Offer) = (
                self.offers + bins[index if index < count else start].offer
            )
            time: cython.double = offer.time + headway * (index == count)
            bins[index].total, bins[index].back = INFINITY, index - 1
            for earlier in range(index - 1, start - 1, -1):
                share: cython.double = (time - self.offers[bins[earlier].offer].time) * pace
                if share > REACH and earlier < index - 1:
                    break
                total: cython.double = bins[earlier].total + offer.cost
                if total < bins[index].total:
                    total += self.lateness(share)
                if total < bins[index].total:
                    bins[index].total, bins[index].back = total, earlier
        if bins[count].total >= least:
            return least
        index, earlier = 0, bins[count].back
        while earlier >= 0:
            bins[index].chosen, earlier = earlier, bins[earlier].back
            index += 1
        bins[index].chosen = -1
        return bins[count].total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, point: cython.int, walk: cython.int, after: cython.int) -> cython.int:
        """Make a visit after another, or the only one of an empty walk, and return it."""
        visit: cython.int = self.slots[self.stops[point].first + self.stops[point].count]
        at: cython.pointer(Visit) = self.visits + visit
        at.walk, at.previous, at.time, at.weight = walk, after, 0.0, 0.0
        if after >= 0:
            team: cython.pointer(Team) = cython.address(self.walks[walk].team)
            goal: cython.int = self.visits[self.visits[after].next].point
            there: cython.double = drive_seconds(team, self.visits[after].point, point)
            back: cython.double = drive_seconds(team, point, goal) + team.costs.dwell[point]
            at.time = self.time_after(after, there + self.visits[after].stay, back)
            at.weight = self.visits[after].weight
        self.note(visit, True, self.link(visit))
        return visit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def remove(self, visit: cython.int) -> cython.void:
        walk: cython.int = self.visits[visit].walk
        seconds: cython.double = self.unlink(visit)
        self.visits[visit].walk = walk
        self.note(visit, False, seconds)
        self.visits[visit].walk = -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def note(self, visit: cython.int, linked: cython.bint, seconds: cython.double) -> cython.void:
        at: cython.pointer(Visit) = self.visits + visit
        self.changes[self.change_count] = Change(visit, linked, at[0])
        self.change_count += 1
        self.walks[at.walk].changed = self.step
        self.walks[at.walk].drift += seconds
        weight: cython.double = self.visits[at.previous].weight
        self.estimate += seconds * (weight + self.thrift * self.fair_price(at.walk))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def undo(self) -> cython.void:
        index: cython.int
        for index in range(self.change_count - 1, -1, -1):
            change: cython.pointer(Change) = self.changes + index
            self.walks[change.was.walk].drift = 0.0
            if change.linked:
                self.unlink(change.visit)
            else:
                self.visits[change.visit] = change.was
                self.link(change.visit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def link(self, visit: cython.int) -> cython.double:
        """Put a visit into its walk after its ``previous``, and return the seconds that it adds."""
        at: cython.pointer(Visit) = self.visits + visit
        walk: cython.pointer(Walk) = self.walks + at.walk
        stop: cython.pointer(Stop) = self.stops + at.point
        slot: cython.int = stop.first + stop.count
        while self.slots[slot] != visit:
            slot += 1
        self.slots[slot], self.slots[stop.first + stop.count] = (
            self.slots[stop.first + stop.count],
            visit,
        )
        stop.count, stop.home = stop.count + 1, at.walk
        if walk.size == 0:
            walk.first = at.previous = at.next = visit
        else:
            at.next = self.visits[at.previous].next
            self.visits[at.previous].next = self.visits[at.next].previous = visit
        walk.size += 1
        at.stay = at.leg = 0.0
        return self.retime(at.previous) + self.retime(visit) + self.restay(at.next)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unlink(self, visit: cython.int) -> cython.double:
        """Take a visit out, and return the seconds that this adds, which are mostly negative."""
        at: cython.pointer(Visit) = self.visits + visit
        walk: cython.pointer(Walk) = self.walks + at.walk
        stop: cython.pointer(Stop) = self.stops + at.point
        slot: cython.int = stop.first
        while self.slots[slot] != visit:
            slot += 1
        stop.count -= 1
        self.slots[slot], self.slots[stop.first + stop.count] = (
            self.slots[stop.first + stop.count],
            visit,
        )
        walk.size, at.walk = walk.size - 1, -1
        if walk.size == 0:
            walk.first = -1
            return -at.stay
        walk.first = at.next
        self.visits[at.previous].next, self.visits[at.next].previous = at.next, at.previous
        return self.retime(at.previous) + self.restay(at.next) - at.stay - at.leg

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def retime(self, visit: cython.int) -> cython.double:
        at: cython.pointer(Visit) = self.visits + visit
        was: cython.double = at.leg
        team: cython.pointer(Team) = cython.address(self.walks[at.walk].team)
        at.leg = drive_seconds(team, at.point, self.visits[at.next].point)
        return at.leg - was + self.restay(visit)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restay(self, visit: cython.int) -> cython.double:
        at: cython.pointer(Visit) = self.visits + visit
        was: cython.double = at.stay
        team: cython.pointer(Team) = cython.address(self.walks[at.walk].team)
        at.stay = team.costs.dwell[at.point]
        if team.costs.turn_pace > 0:
            origin: cython.int = self.visits[at.previous].point
            at.stay += self.turning(team, origin, at.point, self.visits[at.next].point)
        return at.stay - was

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure(self, number: cython.int) -> cython.void:
        """Time a walk exactly, as its ``trial``."""
        walk: cython.pointer(Walk) = self.walks + number
        visit: cython.int = walk.first
        at: cython.pointer(Visit)
        index: cython.int
        lap: cython.double = 0.0
        driving: cython.double = 0.0
        points: cython.int = 0
        self.stamp += 1
        for _ in range(walk.size):
            at = self.visits + visit
            at.trial = lap
            lap += at.stay + at.leg
            driving += at.leg
            self.timed[points] = at.point
            points += self.stops[at.point].timed != self.stamp
            self.stops[at.point].timed = self.stamp
            visit = at.next
        # A walk that stays in one place has no room for a second robot.
        share: cython.double = walk.team.costs.share if driving > 1e-7 else 1.0
        load: Load = Load(lap, lap * share, 0.0, 0.0, 0.0, -1)
        urgent: cython.pointer(Stop) = cython.NULL
        for index in range(points):
            stop: cython.pointer(Stop) = self.stops + self.timed[index]
            longest: cython.double = load.headway
            pace: cython.double = stop.urgency * self.scale
            if stop.count == 1 or lap == 0:
                load.strain += strain_of(longest * pace, self.sharpness)
            else:
                self.fold(stop, load.headway)
                last: cython.double = self.visits[self.slots[stop.first + stop.count - 1]].folded
                longest, last = 0.0, last - load.headway
                for visit in range(stop.first, stop.first + stop.count):
                    time: cython.double = self.visits[self.slots[visit]].folded
                    load.strain += strain_of((time - last) * pace, self.sharpness)
                    longest, last = max(longest, time - last), time
            if longest * stop.urgency >= load.peak:
                load.peak, load.worst = longest * stop.urgency, self.timed[index]
            if urgent == cython.NULL or stop.urgency * urgent.count > urgent.urgency * stop.count:
                urgent = stop
        load.rate = share * urgent.urgency / urgent.count if points else 0.0
        walk.trial = load

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fold(self, stop: cython.pointer(Stop), headway: cython.double) -> cython.void:
        """Sort a point's visits by their times modulo the headway."""
        slot: cython.int
        for slot in range(stop.first, stop.first + stop.count):
            visit: cython.int = self.slots[slot]
            time: cython.double = self.visits[visit].trial
            time -= headway * cython.cast(cython.int, time / headway)
            self.visits[visit].folded = time
            place: cython.int = slot
            while place > stop.first and self.visits[self.slots[place - 1]].folded > time:
                self.slots[place] = self.slots[place - 1]
                place -= 1
            self.slots[place] = visit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def accept(self) -> cython.void:
        """Take up the trials of the walks that have changed."""
        number: cython.int
        self.strain, self.value = 1e-30, 0.0
        for number in range(self.walk_count):
            walk: cython.pointer(Walk) = self.walks + number
            if walk.changed == self.step:
                walk.load, walk.drift = walk.trial, 0.0
                self.weigh(walk)
            self.strain += walk.load.strain
            self.value = max(self.value, walk.load.peak)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(self, walk: cython.pointer(Walk)) -> cython.void:
        """Give each visit the strain that a second more on its leg would add."""
        headway: cython.double = walk.load.headway
        visit: cython.int = walk.first
        at: cython.pointer(Visit)
        slot: cython.int
        everywhere: cython.double = 0.0
        self.stamp += 1
        for _ in range(walk.size):
            stop: cython.pointer(Stop) = self.stops + self.visits[visit].point
            pace: cython.double = stop.urgency * self.scale
            if stop.count == 1 or headway == 0:
                stop.strain = strain_of(headway * pace, self.sharpness)
                everywhere += pace * strain_slope(headway * pace, self.sharpness) * headway
                self.visits[visit].weight = 0.0
            elif stop.timed != self.stamp:
                stop.timed, stop.strain = self.stamp, 0.0
                earlier: cython.pointer(Visit) = (
                    self.visits + self.slots[stop.first + stop.count - 1]
                )
                earlier.weight = 0.0
                for slot in range(stop.first, stop.first + stop.count):
                    at = self.visits + self.slots[slot]
                    gap: cython.double = at.folded - earlier.folded + headway * (slot == stop.first)
                    slope: cython.double = pace * strain_slope(gap * pace, self.sharpness)
                    stop.strain += strain_of(gap * pace, self.sharpness)
                    # A gap is the time between its visits plus whole headways, which grow too.
                    everywhere += slope * (gap - at.trial + earlier.trial)
                    at.weight = at.weight - slope if slot == stop.first + stop.count - 1 else -slope
                    earlier.weight += slope
                    earlier = at
            visit = self.visits[visit].next
        running: cython.double = everywhere / walk.load.lap if headway else 0.0
        for _ in range(walk.size):
            at = self.visits + visit
            running += at.weight
            at.weight, at.time, visit = running, at.trial, at.next

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep_best(self) -> cython.void:
        walk: cython.int
        written: cython.int = 0
        if self.value < self.best_value * (1 - 1e-12):
            self.best_value = self.value
            for walk in range(self.walk_count):
                visit: cython.int = self.walks[walk].first
                self.best_sizes[walk] = self.walks[walk].size
                self.best_peaks[walk] = self.walks[walk].load.peak
                for _ in range(self.walks[walk].size):
                    self.best[written], visit = self.visits[visit].point, self.visits[visit].next
                    written += 1
