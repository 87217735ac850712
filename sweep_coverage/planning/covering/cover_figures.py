"""What a plan says of its cover: who sees what, the lowest detection, and what stays open."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.point import GuardedPath
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.site.sensing import SLACK, is_covered, pairs_in_view, probability_at

MOST_NAMED = 6
STATIONS_A_STEP = 25
"""How finely the path is examined between two samples."""
MOST_PAIRS = 400_000
MOST_CELLS = 4_000_000


def covered_names(scenario: Scenario, model: SensorModel, posts: Floats) -> list[tuple[str, ...]]:
    """Return, for each post, the points within its range and sight."""
    names = np.array([point.name for point in scenario.points], dtype=object)
    seen = model.strengths(posts)
    return [tuple(row) for row in np.split(names[seen.indices], seen.indptr[1:-1])]


def detection_report(
    scenario: Scenario, model: SensorModel, posts: Floats, teams: csr_matrix | None = None
) -> tuple[dict[str, float], tuple[str, ...]]:
    """Return the figures of lowest detection, and a warning if the path dips between samples.

    ``teams`` has a row for each set of posts that must keep the cover alone. By default all do.
    """
    model = replace(model, sensing=scenario.sensing or model.sensing)
    teams = csr_matrix(np.ones((1, len(posts)))) if teams is None else teams
    used = np.unique(teams.indices)
    posts, teams = posts[used], teams[:, used]
    lowest = float(_lowest(model, posts, teams, model.targets).min(initial=1.0))
    figures = {"lowest_detection": lowest}
    if scenario.path is None:
        return figures, ()
    along = _stations(scenario.path, model, posts, teams.shape[0])
    places = _places(scenario.path, along)
    chances = _lowest(model, posts, teams, places)
    figures["lowest_detection_on_path"] = min(lowest, float(chances.min()))
    dips = _runs(~is_covered(model.sensing, chances))
    if not dips:
        return figures, ()
    x, y = places[chances.argmin()]
    where = _listed([f"{along[first]:.2f} to {along[last]:.2f} m" for first, last in dips])
    warning = (
        f"between samples, detection dips under the threshold of {model.sensing.threshold:g} at "
        f"{where} along the path, and is {chances.min():.3g} at ({x:.2f}, {y:.2f}); "
        "a smaller path spacing shortens the dips"
    )
    return figures, (warning,)


def no_cover(scenario: Scenario, reasons: Sequence[tuple[Flags, str]]) -> NoPlanError:
    """Return the error that says which stretches stay open, with a line for each reason."""
    count = np.count_nonzero(np.any([flags for flags, _ in reasons], axis=0))
    subject = "the points" if scenario.path is None else "the path"
    lines = [f"{subject} cannot be covered: {count} of {len(scenario.points)} points stay open"]
    lines += [f"{_where(scenario, flags)}: {why}" for flags, why in reasons if flags.any()]
    return NoPlanError("\n".join(lines))


def _where(scenario: Scenario, flags: Flags) -> str:
    points = scenario.points
    if scenario.path is None:
        return _listed([f"point {points[index].name!r}" for index in np.flatnonzero(flags)])
    step = scenario.path.length / max(len(points) - 1, 1)

    def sample(index: int) -> str:
        point = points[index]
        return f"{index * step:.1f} m ({point.name} at {point.x:.2f}, {point.y:.2f})"

    stretches = [
        sample(first) if first == last else f"{sample(first)} to {sample(last)}"
        for first, last in _runs(flags)
    ]
    return f"the stretch{'es' if len(stretches) > 1 else ''} at {_listed(stretches)}"


def _listed(items: Sequence[str]) -> str:
    more = f" and {len(items) - MOST_NAMED} more" if len(items) > MOST_NAMED else ""
    return ", ".join(items[:MOST_NAMED]) + more


def _runs(flags: Flags) -> list[tuple[int, int]]:
    """Return the first and last index of each run of set flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def _lowest(model: SensorModel, posts: Floats, teams: csr_matrix, places: Floats) -> Floats:
    """Return the chance of detection at each place under the team that is worst there."""
    sensing = model.sensing
    post, place, distance = pairs_in_view(model.site, sensing, posts, places, sensing.range + SLACK)
    log_misses = np.log(np.maximum(1.0 - probability_at(sensing, distance), 1e-300))
    table = csr_matrix((log_misses, (post, place)), shape=(len(posts), len(places)))
    worst = np.full(len(places), -np.inf)
    batch = max(1, MOST_CELLS // max(len(places), 1))
    for first in range(0, teams.shape[0], batch):
        worst = np.maximum(worst, (teams[first : first + batch] @ table).toarray().max(axis=0))
    return np.asarray(0.0 - np.expm1(worst))


def _corners(path: GuardedPath) -> tuple[Floats, Floats]:
    corners = np.array(path.line, dtype=float)
    return corners, np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(corners, axis=0).T))])


def _places(path: GuardedPath, along: Floats) -> Floats:
    corners, stations = _corners(path)
    return np.column_stack([np.interp(along, stations, axis) for axis in corners.T])


def _stations(path: GuardedPath, model: SensorModel, posts: Floats, team_count: int) -> Floats:
    """Return distances along the path: its corners, fine steps, and just past each range's edge.

    Detection drops at an edge, so a gap between two ranges is found however short it is.
    """
    corners, stations = _corners(path)
    reach = model.sensing.range
    in_range = cKDTree(posts).query_ball_point(model.targets[::10], reach, return_length=True)
    most = MOST_PAIRS / max(in_range.mean(), team_count / 20, 4)
    count = min(STATIONS_A_STEP * stations[-1] / min(path.spacing, reach), most)
    found = [stations, np.linspace(0.0, stations[-1], int(count) + 2)]
    lengths, middles = np.diff(stations), (corners[1:] + corners[:-1]) / 2
    near = cKDTree(posts).query_ball_point(middles, lengths / 2 + reach + SLACK)
    leg = np.repeat(np.arange(len(lengths)), [len(indices) for indices in near])
    post = np.concatenate([np.array(indices, dtype=np.int64) for indices in near])
    leg, post = leg[lengths[leg] > 0], post[lengths[leg] > 0]
    offsets = posts[post] - corners[leg]
    abreast = (offsets * (corners[leg + 1] - corners[leg])).sum(axis=1) / lengths[leg]
    half_chords = (reach + 3 * SLACK) ** 2 - (offsets**2).sum(axis=1) + abreast**2
    for side in (-1.0, 1.0):
        edge = abreast + side * np.sqrt(np.maximum(half_chords, 0.0))
        on_leg = (half_chords > 0) & (edge > 0) & (edge < lengths[leg])
        found.append((stations[leg] + edge)[on_leg])
    return np.unique(np.concatenate(found))
