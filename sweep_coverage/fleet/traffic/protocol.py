"""What traffic control and a robot's pilot say to each other.

Each message states all that its sender knows, so any may be lost, repeated or late. None holds a
time of day, so the two clocks need not agree.

A *track* is the list of steps that a robot has been cleared to drive. It only ever grows. A pilot
that starts, or gives up its track, names a new one. Traffic control answers with a fresh *ticket*,
and clears steps only once the robot has come to rest and quoted that ticket back.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, NamedTuple, TypeAlias

from sweep_coverage.formats.records import Within
from sweep_coverage.model.geometry import Position

TOLERANCE = 0.06
"""Metres by which a robot may stray from its track, unless it reports another figure."""
MOST_STEPS = 64
SECTORS = 120
RANGE_UNIT = 0.02
FARTHEST_UNITS = 200

Coordinate: TypeAlias = Annotated[float, Within(-1e9, 1e9)]
Amount: TypeAlias = Annotated[float, Within(0, 1e12)]
Count: TypeAlias = Annotated[int, Within(0, 1e15)]
Token: TypeAlias = Annotated[str, Within(1, 64)]
Lane: TypeAlias = tuple[tuple[Coordinate, Coordinate], tuple[Coordinate, Coordinate]]


class Step(NamedTuple):
    """A place to drive straight to. ``stop`` numbers it in the itinerary, if it is part of it."""

    x: Coordinate
    y: Coordinate
    stop: Count | None = None


@dataclass(slots=True)
class Grant:
    """Leave for one robot to drive along ``steps``, and no further."""

    robot: str
    track: Token
    ticket: Token
    serial: Count
    revision: int = 0
    """Of the mission whose stops the steps name."""
    start: Amount = 0.0
    """Metres along the track at which the first step lies."""
    steps: Annotated[tuple[Step, ...], Within(0, MOST_STEPS)] = ()
    pace: Annotated[float, Within(0.01, 1)] = 1.0
    """Share of its speed at which to drive, to keep its place on a shared loop."""
    waiting_for: str | None = None
    """The robot that keeps the steps from reaching further."""
    blocked: bool = False
    """Whether no way leads on from the steps."""
    release: bool = False
    """Whether a robot with no radius is to carry on alone after the steps."""
    finished: bool = False
    """Whether the steps end where the mission does."""
    has_lane: bool = False
    """Whether the lane that the robot asks for is its own."""


@dataclass(slots=True)
class Surroundings:
    """A laser scan in brief: the nearest return in each sector round the place it was taken from.

    ``ranges`` has two hex digits for each of ``SECTORS``, anticlockwise from the map's x axis, in
    steps of ``RANGE_UNIT`` metres. 0 means not seen, and ``FARTHEST_UNITS`` nothing within reach.
    """

    x: Coordinate
    y: Coordinate
    ranges: Annotated[str, Within(2 * SECTORS, 2 * SECTORS)]


@dataclass(slots=True)
class TrafficReport:
    """Where a robot is, and how much of its track it has left behind."""

    robot: str
    track: Token
    serial: Count
    x: Coordinate
    y: Coordinate
    ticket: Token | None = None
    heard: Count = 0
    """The serial of the latest grant that it has taken."""
    revision: int = 0
    progress: Amount = 0.0
    """Metres along the track. The robot will never again be behind this."""
    next_stop: Count = 0
    """The first stop of the itinerary that it has not reached."""
    due: Amount = 0.0
    """Seconds of dwelling and turning before it drives on."""
    tolerance: Annotated[float, Within(0, 10)] = TOLERANCE
    """Metres by which it may stray from its track."""
    steered: bool = True
    """False where another controller drives it, which needs to be cleared further ahead."""
    held: bool = False
    """Whether it will not move, even to make way."""
    alone: bool = False
    """Whether it is following its mission without grants."""
    obstacle: tuple[Coordinate, Coordinate] | None = None
    """Where it met something that made it give up its last track."""
    lane: Lane | None = None
    """From a dock to its staging place. The robot asks for all of that, and drives no steps."""

    @property
    def position(self) -> Position:
        return (self.x, self.y)
