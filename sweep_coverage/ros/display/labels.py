"""Where labels go, so that each is beside its subject and none covers another."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sweep_coverage.model.geometry import Flags, Floats, Position
from sweep_coverage.ros.display.view import Rectangle, View

LABEL_PIXELS = 15
SPACE = 0.3
"""The width of a space, as a share of a line's height."""
PADDING_PIXELS = 2
REACH, URGENT_REACH = 2, 5
"""A label is less than so many lines from its subject."""
_WIDTHS = {
    **dict.fromkeys("'|ijl!,./:;I[\\]ft", 0.25),
    **dict.fromkeys(" ()-r", SPACE),
    **dict.fromkeys("ABCDEGHKNOPQRSUVXYw&", 0.7),
    **dict.fromkeys("MWm%@", 0.86),
}
"""Of the letters of RViz's font that are not about half as wide as a line is high."""
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))


@dataclass(frozen=True)
class Label:
    layer: str
    index: int
    """With the layer, it names the same subject from one frame to the next."""
    subject: Position
    radius: float
    """Of the subject, in metres."""
    wordings: tuple[str, ...]
    """What to say, and then shorter things to say where that has no room."""
    is_urgent: bool = False


@dataclass(frozen=True)
class PlacedLabel:
    label: Label
    words: str
    box: Rectangle
    side: tuple[int, int]


def printable(words: str) -> str:
    """Return the nearest ASCII, which is all that RViz's font has."""
    if words.isascii():
        return words
    parts = unicodedata.normalize("NFKD", words.replace("ß", "ss"))
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return bare.encode("ascii", "replace").decode()


def text_pixels(words: str, line_pixels: float = LABEL_PIXELS) -> tuple[float, float]:
    """Return the width and height that RViz needs for a text, with a margin."""
    lines = words.split("\n")
    widest = max(sum(_WIDTHS.get(letter, 0.5) for letter in line) for line in lines)
    return widest * line_pixels + 2 * PADDING_PIXELS, len(lines) * line_pixels + PADDING_PIXELS


class LabelLayout:
    """Gives each label a free side of its subject, and keeps it there for as long as it can."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._before: dict[tuple[str, int], PlacedLabel] = {}

    def place(
        self, labels: Sequence[Label], clear: Sequence[Rectangle], spared: Floats
    ) -> list[PlacedLabel]:
        """Return the labels that have room, served in order. An urgent one may go farther off.

        None covers a box in ``clear``. Where there is a choice, none takes the place of a later
        label, or covers a row of ``spared`` other than one centred on its subject.
        """
        before, self._before = self._before, {}
        rows = {key: row for row, key in enumerate(before)}
        avoided = np.vstack([spared, *(placed.box for placed in before.values())])
        taken = np.full((len(clear) + len(labels), 4), np.nan)
        taken[: len(clear)] = np.reshape(clear, (-1, 4))
        for row, label in enumerate(labels, len(clear)):
            key = (label.layer, label.index)
            sides = list(_SIDES)
            if key in before:
                avoided[len(spared) + rows[key]] = np.nan
                sides.sort(key=before[key].side.__ne__)
            if placed := self._choose(label, sides, taken, avoided):
                self._before[key], taken[row] = placed, placed.box
        return list(self._before.values())

    def _choose(
        self, label: Label, sides: Sequence[tuple[int, int]], taken: Floats, avoided: Floats
    ) -> PlacedLabel | None:
        line = LABEL_PIXELS * self._view.pixel
        off_centre = (avoided[:, :2] + avoided[:, 2:]) / 2 - label.subject
        is_anothers = np.hypot(*off_centre.T) > self._view.pixel
        for words in map(printable, label.wordings):
            for lines_away in range(URGENT_REACH if label.is_urgent else REACH):
                best, fewest = None, len(avoided) + 1
                for placed in self._choices(label, words, sides, lines_away * line):
                    if not _overlaps(placed.box, taken).any():
                        count = int((_overlaps(placed.box, avoided) & is_anothers).sum())
                        if count == 0:
                            return placed
                        if count < fewest:
                            best, fewest = placed, count
                if best:
                    return best
        return None

    def _choices(
        self, label: Label, words: str, sides: Sequence[tuple[int, int]], away: float
    ) -> Iterator[PlacedLabel]:
        window, pixel, (x, y) = self._view.window, self._view.pixel, label.subject
        width, height = (pixels * pixel for pixels in text_pixels(words))
        for across, up in sides:
            gap = (label.radius + pixel + away) * (0.71 if across and up else 1.0)
            box = Rectangle.around(
                (x + across * (gap + width / 2), y + up * (gap + height / 2)), width, height
            )
            if not window.holds(x, y) or (window.holds(*box[:2]) and window.holds(*box[2:])):
                yield PlacedLabel(label, words, box, (across, up))


def _overlaps(box: Rectangle, others: Floats) -> Flags:
    """Return which rows overlap a box. One of NaN never does."""
    across = (others[:, 0] < box.right) & (others[:, 2] > box.left)
    return np.asarray(across & (others[:, 1] < box.top) & (others[:, 3] > box.bottom))
