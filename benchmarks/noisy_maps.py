"""Maps with the flaws that SLAM leaves: fans of laser rays, speckle and ragged walls."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

FREE, UNKNOWN, WALL = 254, 205, 0
ROOM = 200
DOOR = 30
"""In cells of 5 cm."""


def write_noisy_map(
    path: Path,
    *,
    size: tuple[int, int] = (1600, 1250),
    fans: int = 0,
    specks: int = 0,
    ragged: bool = False,
    degrees: float = 0.0,
) -> Path:
    """Draw a building of square rooms, turned by some degrees. Return the map's YAML file."""
    random = np.random.default_rng(0)
    image = Image.new("L", size, UNKNOWN)
    draw = ImageDraw.Draw(image)
    xs, ys = (range(ROOM, side - ROOM + 1, ROOM) for side in size)
    draw.rectangle((xs[0], ys[0], xs[-1], ys[-1]), FREE, WALL, 3)
    for x in xs[:-1]:
        for y in ys[:-1]:
            across, down = (DOOR * (x > xs[0]), DOOR * (y > ys[0]))
            draw.line((x, y, x, y + ROOM - 2 * across), WALL, 3)
            draw.line((x, y, x + ROOM - 2 * down, y), WALL, 3)
            draw.line((x, y + ROOM - across, x, y + ROOM), WALL, 3)
            draw.line((x + ROOM - down, y, x + ROOM, y), WALL, 3)
    for fan in range(fans):
        x, y = random.uniform(xs[0], xs[-1]), (ys[0] + 4, ys[-1] - 4)[fan % 2]
        for angle in np.radians(np.arange(30, 150, 0.7)) * (-1, 1)[fan % 2]:
            length = random.uniform(0.7, 1.0) * ROOM
            draw.line((x, y, x + length * np.cos(angle), y + length * np.sin(angle)), FREE)
    cells = np.array(image.rotate(degrees, fillcolor=UNKNOWN))
    if ragged:
        walls = cells == WALL
        for axis, shift in ((0, 1), (0, -1), (1, 1), (1, -1)):
            cells[np.roll(walls, shift, axis) & (random.random(cells.shape) < 0.3)] = WALL
    spots = random.choice(np.flatnonzero(cells == FREE), specks, replace=False)
    cells.flat[spots] = random.choice([WALL, UNKNOWN], specks)
    Image.fromarray(cells).save(path.with_suffix(".png"))
    path.write_text(
        f"image: {path.stem}.png\nresolution: 0.05\norigin: [0, 0, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


KINDS: dict[str, dict] = {
    "fans": {"fans": 24},
    "speckle": {"specks": 2000},
    "ragged walls": {"ragged": True},
    "all three, askew": {"fans": 24, "specks": 2000, "ragged": True, "degrees": 7.0},
}
