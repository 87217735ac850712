import numpy as np
from support.floors import drawn_map
from support.limit_cases import fleet_of, with_limits
from support.routing_cases import points_at

from sweep_coverage import Robot, Scenario
from sweep_coverage.planning.walks.annealing import verified
from sweep_coverage.planning.walks.head_on import with_fewest_meetings
from sweep_coverage.planning.walks.walk_set import Walk

RING = drawn_map(".......\n" + ".#####.\n" * 5 + ".......\n")


def test_two_walks_round_one_ring_of_corridors_go_the_same_way():
    corners = [(0.5, 0.5), (6.5, 0.5), (6.5, 6.5), (0.5, 6.5)]
    sides = [(3.5, 0.5), (6.5, 3.5), (3.5, 6.5), (0.5, 3.5)]
    scenario = Scenario("patrol", points_at(corners + sides), (), Robot("r", radius=0.3), map=RING)
    fleet = fleet_of(with_limits(scenario.with_fleet(2), [60]))
    region = int(fleet.travel.regions[0])
    for second in ([4, 5, 6, 7], [7, 6, 5, 4]):
        orders = np.array([[0, 1, 2, 3], second], dtype=np.int32)
        walks = verified(fleet, [Walk((at,), region, orders[at]) for at in (0, 1)])
        chosen = with_fewest_meetings(fleet, walks)
        assert [at.order.tolist() for at in chosen.walks] == [[0, 1, 2, 3], [4, 5, 6, 7]]
