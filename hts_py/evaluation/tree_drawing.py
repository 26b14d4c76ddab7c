"""A picture of one decision tree."""

import io
from collections.abc import Collection, Sequence

from matplotlib.figure import Figure

from hts_py.hmm.tree_reading import leaves_under
from hts_py.hmm.trees import Forest
from hts_py.text.questions import Question

_COLUMN, _ROW = 1.9, 0.26  # inches


def draw_tree(
    forest: Forest,
    tree: int,
    questions: Sequence[Question],
    *,
    title: str,
    depth: int,
    path: Collection[int] = (),
    file_format: str = "png",
) -> bytes:
    """From left to right, down to `depth`. The nodes of `path` are marked, and are drawn at any depth."""
    counts, figure = leaves_under(forest), Figure()
    axes, rows, levels = figure.add_axes((0, 0, 1, 1)), 0, 0

    def draw(reference: int, level: int) -> float:
        nonlocal rows, levels
        levels = max(levels, level)
        if reference < 0 or (level >= depth and reference not in path):
            text = f"leaf {~reference}" if reference < 0 else f"{counts[reference]} leaves"
            row, rows = float(rows), rows + 1
        else:
            question, no, yes = forest.nodes[reference].tolist()
            places = {child: draw(child, level + 1) for child in (yes, no)}
            text, row = questions[question].name, sum(places.values()) / len(places)
            for child, place in places.items():
                colour, line = "C3" if child in path and reference in path else "0.4", "-" if child == yes else ":"
                axes.plot([level, level, level + 1], [row, place, place], line, color=colour, linewidth=1)
        box = {"facecolor": "mistyrose" if reference in path else "white", "edgecolor": "0.6", "boxstyle": "round"}
        axes.text(level, row, text, ha="center", va="center", fontsize=8, bbox=box, parse_math=False)
        return row

    draw(int(forest.roots[tree]), 0)
    axes.text(-0.5, -1.5, f"{title}. Solid lines are yes, and dotted lines no.", fontsize=9, parse_math=False)
    axes.set(xlim=(-0.6, max(levels, 2) + 0.6), ylim=(rows, -2.5))
    axes.set_axis_off()
    figure.set_size_inches(_COLUMN * (max(levels, 2) + 1.2), _ROW * (rows + 2.5))
    figure.savefig(buffer := io.BytesIO(), format=file_format, dpi=min(90, 30_000 / max(figure.get_size_inches())))
    return buffer.getvalue()
