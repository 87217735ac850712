"""The recipes of docs/extending.md."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs/extending.md"


def recipe_blocks(heading, language):
    """Return each block under a heading as the file that its first line names, and the rest."""
    section = PAGE.read_text("utf-8").split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.findall(rf"^```{language}\n\S+ (\S+)\n(.*?)^```", section, re.M | re.S)


def apply_recipe(heading, root):
    """Make a recipe's changes in the copy of the package under ``root``. Return the files."""
    new_files, edits = recipe_blocks(heading, "python"), recipe_blocks(heading, "diff")
    for name, code in new_files:
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(code, "utf-8")
    for name, diff in edits:
        old, new = (
            "\n".join(line[1:] for line in diff.splitlines() if line[0] != other) for other in "+-"
        )
        text = (root / name).read_text("utf-8")
        assert text.count(old) == 1, f"{name} should hold this once: {old}"
        (root / name).write_text(text.replace(old, new), "utf-8")
    return [name for name, _ in new_files + edits]
