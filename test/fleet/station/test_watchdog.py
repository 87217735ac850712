"""What the watchdog holds against a fleet whose planner has been away."""

import pytest
from support.fleet import Exercise, ring, robots, scenario_of


@pytest.mark.parametrize(("outage", "is_late"), [(0.2, False), (20.0, True)])
def test_a_resumed_planner_hears_the_visits_that_it_missed_before_it_judges(
    tmp_path, outage, is_late
):
    run = Exercise(scenario_of(points=ring(4, 2.0), robots=robots(1)), tmp_path / "run")
    period, receive = run.first_plan.value, run.coordinator.receive
    run.run(2 * period)
    run.coordinator.receive = lambda now, sent: hasattr(sent, "kind") or receive(now, sent)
    run.coordinator._watchdog.step = lambda *_: None
    run.run(4 * period)
    run.kill_planner(outage)
    run.run(run.time + 5)
    assert bool(run.events("late")) == is_late
