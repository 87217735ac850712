from dataclasses import replace

import pytest
import shapely
from support.routing_cases import varied

from sweep_coverage.model.errors import CoverageError, InputError, InvalidPlanError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Charger, Robot, Scenario, Sensing
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.planner import SHORTEST_LEGS, plan
from sweep_coverage.planning.registry import ALGORITHMS
from sweep_coverage.planning.routing.missions import NARROWED, route_length

BLOCK = ((4.0, -9.0), (6.0, -9.0), (6.0, 3.0), (4.0, 3.0))
BODY = Robot("a", 0.5, 0.2, 1.5, 0.8)
POINTS = (Point("east", 9, 0), Point("far", 12, 1), Point("west", 1, 1))
DOCK = Pose(3.78, 0.0, 0.0)


def scenario(task, start=(0.0, 0.0, 0.0), max_travel=None, **keys):
    robot = replace(BODY, start=Pose(*start), max_travel=max_travel, energy=10.0)
    if task in ("place", "guard", "schedule"):
        keys = {"sensing": Sensing(2.0), "points": POINTS[:1], **keys}
    keys = {"points": POINTS, "robots": (robot,), **keys}
    return Scenario(task, default_robot=BODY, keepout=(BLOCK,), **keys)


def docked(task, **keys):
    return scenario(task, (*DOCK.position, 0.0), **keys)


def margin_kept(waypoints):
    line = shapely.LineString([at.position for at in waypoints])
    return line.distance(shapely.Polygon(BLOCK)) - BODY.radius


def test_the_default_is_for_robots_with_a_radius_and_never_under_the_margin():
    given = scenario("sweep")
    assert given.preferred_clearance == pytest.approx(0.55)
    assert replace(given, preferred_margin=0.05).preferred_clearance == given.clearance
    assert replace(given, margin=0.5).preferred_clearance == pytest.approx(0.7)
    assert replace(given, robots=(Robot("ideal"),)).preferred_clearance == 0


@pytest.mark.parametrize(
    ("task", "algorithm"),
    [("sweep", "search"), ("sweep", "nnf"), ("place", "exact"), ("guard", "search")]
    + [("patrol", name) for name in ALGORITHMS["patrol"]],
)
def test_routes_keep_the_preferred_margin(task, algorithm):
    roomy = plan(scenario(task), algorithm, iterations=5)
    shortest = plan(scenario(task, preferred_margin=0.0), algorithm, iterations=5)
    assert margin_kept(roomy.missions[0].waypoints) > 0.32
    assert margin_kept(shortest.missions[0].waypoints) < 0.11


def test_an_approach_keeps_it_too():
    chosen = plan(scenario("patrol", points=POINTS[:2]), iterations=5)
    assert margin_kept(chosen.missions[0].approach) > 0.32


@pytest.mark.parametrize("task", ["sweep", "guard"])
def test_max_travel_takes_only_as_much_of_the_margin_as_it_needs(task):
    roomy, shortest = (
        route_length(plan(scenario(task, preferred_margin=m), iterations=5).missions[0].waypoints)
        for m in (None, 0.0)
    )
    for share, least in ((0.8, 0.17), (0.02, 0.099)):
        limit = shortest + share * (roomy - shortest)
        route = plan(scenario(task, max_travel=limit), iterations=5).missions[0].waypoints
        assert route_length(route) <= limit
        assert margin_kept(route) > least


def test_a_given_fleet_gives_up_margin_to_meet_max_period_and_says_so():
    shortest = plan(scenario("patrol", preferred_margin=0.0), iterations=5).value
    met = plan(scenario("patrol", max_period=shortest + 0.01), iterations=5)
    assert met.value <= shortest + 0.01
    assert met.warnings == (NARROWED,)
    hopeless = plan(scenario("patrol", max_period=shortest / 2), iterations=5)
    assert margin_kept(hopeless.missions[0].waypoints) > 0.32


@pytest.mark.parametrize("algorithm", ["search", "csweep"])
def test_a_fleet_is_sized_for_the_routes_with_their_margin(algorithm):
    period = plan(scenario("patrol", preferred_margin=0.0), iterations=5).value + 0.01
    sized = plan(scenario("patrol", robots=(), max_period=period), algorithm, iterations=5)
    assert sized.value <= period
    assert len(sized.missions) == 2
    assert not sized.warnings


@pytest.mark.parametrize("task", ["sweep", "patrol", "place", "guard"])
def test_a_robot_may_start_inside_the_margin(task):
    given = docked(task, return_to_start=task == "sweep", chargers=(Charger("dock", 3.78, 1),))
    mission = plan(given, iterations=5).missions[0]
    way = mission.approach or mission.waypoints
    assert way[0].position == DOCK.position
    assert margin_kept(way) == pytest.approx(0.02)


@pytest.mark.parametrize("task", ["place", "guard", "schedule"])
def test_a_robot_may_stay_inside_the_margin(task):
    chosen = plan(docked(task, points=(Point("near", 3, 0),)), iterations=5)
    assert chosen.missions[0].waypoints == (Waypoint(*DOCK.position),)


def test_a_body_in_the_wall_and_a_point_inside_the_margin_are_refused():
    with pytest.raises(InputError, match=r"0.15 m from a keep-out zone.* radius needs 0.2 m"):
        plan(scenario("sweep", (3.85, 0.0, 0.0)))
    with pytest.raises(InputError, match=r"point 'p' .* radius and margin need 0.3 m"):
        plan(docked("sweep", points=(Point("p", *DOCK.position),)))


@pytest.mark.parametrize(
    "corners",
    [
        [(3.79, 0.1), (3.6, 0.1)],
        [(3.69, 2.0)],
        [(3.6, 0.0), (3.78, 1.0), (3.6, 1.0)],
        [(3.75, 0.0), (3.6, 0.0)],
    ],
    ids=["nearer", "long", "elsewhere", "stops inside"],
)
def test_the_checker_allows_no_other_way_through_the_margin(corners):
    given = docked("sweep", points=POINTS[2:])
    chosen = plan(given, iterations=5)
    first, *_, last = chosen.missions[0].waypoints
    route = (first, *(Waypoint(*at) for at in corners), last)
    forged = replace(chosen, missions=(replace(chosen.missions[0], waypoints=route),))
    with pytest.raises(InvalidPlanError, match=r"comes within 0.3 m"):
        check_plan(given, forged)


@pytest.mark.parametrize("task", ["sweep", "patrol"])
@pytest.mark.parametrize("seed", range(3, 40, 4))
def test_plans_on_a_map_pass_the_checker_and_repeat(task, seed):
    given = replace(
        varied(task, seed, points=2 + seed % 7, robots=1 + seed % 3), preferred_margin=None
    )
    chosen = plan(given, iterations=5)
    assert check_plan(given, chosen) == pytest.approx(chosen.value)
    assert plan(given, iterations=5) == chosen
    check_plan(given, plan(given, iterations=5, warm_start=chosen))


def test_a_loop_may_not_pass_through_a_start_inside_the_margin():
    given = docked("patrol", points=POINTS[2:])
    chosen = plan(given, iterations=5)
    (mission,) = chosen.missions
    forged = replace(
        mission, waypoints=(*mission.waypoints, *mission.approach[1::-1], mission.approach[1])
    )
    with pytest.raises(InvalidPlanError, match=r"comes within 0.3 m"):
        check_plan(given, replace(chosen, missions=(forged,)))


@pytest.mark.parametrize("task", ["sweep", "patrol"])
def test_a_bound_on_shortest_legs_says_so(task):
    roomy, shortest = (plan(scenario(task, preferred_margin=m), iterations=5) for m in (None, 0.0))
    assert (roomy.bound_scope, shortest.bound_scope) == (SHORTEST_LEGS, "")
    assert roomy.bound == pytest.approx(shortest.bound)
    assert roomy.bound < roomy.value


@pytest.mark.parametrize(
    ("task", "algorithm", "sized"),
    [
        ("sweep", "search", False),
        ("sweep", "nnf", False),
        ("patrol", "search", False),
        ("patrol", "search", True),
    ],
)
def test_a_plan_that_beats_the_shortest_legs_gets_a_bound_on_all_paths(task, algorithm, sized):
    """A robot that is slow to brake gains by rounding the block widely, with fewer stops."""
    sluggish = replace(BODY, acceleration=0.02)
    given = replace(scenario(task, points=POINTS[::2]), default_robot=sluggish)
    given = replace(given, robots=(replace(sluggish, start=Pose(0, 0)),))
    given = replace(given, robots=(), max_period=1e4) if sized else given
    chosen = plan(given, algorithm, iterations=5)
    assert chosen.value < plan(replace(given, preferred_margin=0.0), iterations=5).bound - 1
    assert chosen.bound_scope == ""
    assert 0.5 * chosen.value < chosen.bound < 0.99 * chosen.value


def test_a_wrong_bound_is_an_error_and_not_a_gap_of_zero(monkeypatch):
    monkeypatch.setattr("sweep_coverage.planning.sweep.bound.bound", lambda *_, **__: 1e6)
    with pytest.raises(CoverageError, match="bound is 1000000, but the plan achieves"):
        plan(scenario("sweep"), "nnf")
