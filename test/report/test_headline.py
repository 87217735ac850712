from dataclasses import replace

import pytest
from support.fleet import Exercise, robots, scenario_of

from sweep_coverage.cli import compare
from sweep_coverage.cli.output import print_plan
from sweep_coverage.model.plan import CANDIDATE_POSTS
from sweep_coverage.model.scenario import Fault, Sensing
from sweep_coverage.report.headline import headline
from sweep_coverage.report.html.figures import tiles
from sweep_coverage.report.picture import draw


def test_a_loss_shows_in_every_headline_although_the_new_plan_is_kept():
    run = Exercise(scenario_of("patrol", Fault(30, "lost", "r2")))
    run.run(110)
    live, summary = run.coordinator.snapshot().headline, run.close()
    wait, planned = summary.longest_revisit_wait, run.first_plan.value
    assert summary.measured < 1.15 * summary.planned
    assert wait > 1.4 * planned
    assert f"{wait / planned - 1:+.1%} against the first plan" in headline(summary)[0].text
    assert tiles(summary, run.first_plan)[0][:2] == ("Longest wait", f"{wait:.4g} s")
    assert f"longest wait {wait:.0f} s, planned {planned:.4g} s" in live


@pytest.mark.parametrize("scope", ["", CANDIDATE_POSTS])
def test_a_bound_over_candidate_posts_says_so_wherever_it_is_shown(scope, capsys):
    scenario = scenario_of("place", robots=robots(2, max_travel=6.0), sensing=Sensing(1.8))
    run = Exercise(scenario)
    run.run(1)
    plan = replace(run.first_plan, bound_scope=scope)
    shown = [str(tiles(run.close(), plan)), draw(scenario, plan, {}, "").axes[0].get_title("left")]
    print_plan(plan)
    shown.append(capsys.readouterr().out)
    compare._print_table(scenario, [compare.Trial("exact", plan, 1.0)])
    shown.append(capsys.readouterr().out)
    assert [CANDIDATE_POSTS in text for text in shown] == [bool(scope)] * 4
