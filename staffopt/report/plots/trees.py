"""Branch-and-bound trees side by side, above a chart of how their bounds moved.

A tree is the dict that `teaching.inside.tree` returns. Its nodes are in the order of
their creation, so a parent comes before its children, and siblings are neighbours.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from staffopt.core.errors import counted
from staffopt.instances.base import Instance
from staffopt.instances.schema import Floats
from staffopt.report.cells import Rows, number
from staffopt.report.plots import canvas, labels

Tree = Mapping[str, Any]


class NodeStyle(NamedTuple):
    """How the nodes with one fate are drawn, and what the legend calls them."""

    label: str
    marker: str
    colour: str


MOST_LABELLED_NODES = 21
STYLES_BY_FATE = {
    "branched": NodeStyle("branched", "o", canvas.DARK_GREY),
    "pruned": NodeStyle("pruned by its bound", "s", canvas.BLUE),
    "infeasible": NodeStyle("infeasible", "X", canvas.RED),
    "solution": NodeStyle("a whole solution", "*", canvas.GREEN),
    "open": NodeStyle("still open", "D", canvas.ORANGE),
}


def plot_trees(instance: Instance, trees: Sequence[Tree], path: Path) -> Figure:
    """Draw the trees, and save the picture."""
    # A root alone shows no progress, so there is then no chart of the bounds.
    has_branched = any(len(tree["nodes"]) > 1 for tree in trees)
    width = max(9, 6.5 * len(trees))
    with canvas.drawing(width, 8.5 if has_branched else 4) as figure:
        names = labels.tags(figure, [tree["method"] for tree in trees], 50)
        if has_branched:
            parts = figure.subfigures(2, height_ratios=(3, 1.2), squeeze=False)
            upper, lower = parts[:, 0]
            _draw_trees(upper, trees, names)
            _draw_bounds(lower.subplots(), instance, trees, names)
        else:
            _draw_trees(figure, trees, names)
        name = labels.short(instance.name, 50)
        figure.suptitle(f"{name}: branch-and-bound without cuts, best bound first")
    canvas.save(figure, path)
    return figure


def _draw_trees(part: FigureBase, trees: Sequence[Tree], names: Sequence[str]) -> None:
    panels = part.subplots(1, len(trees), squeeze=False)[0]
    for axes, tree, name in zip(panels, trees, names, strict=True):
        _draw_tree(axes, tree, name)
    handles = [
        Line2D([], [], marker=marker, color=colour, linestyle="none", label=label)
        for label, marker, colour in STYLES_BY_FATE.values()
    ]
    part.legend(handles=handles, loc="outside lower center", ncols=len(handles))


def _draw_tree(axes: Axes, tree: Tree, name: str) -> None:
    nodes = tree["nodes"]
    positions = _layout(nodes)
    _draw_edges(axes, nodes, positions)
    _draw_nodes(axes, nodes, positions)
    if len(nodes) <= MOST_LABELLED_NODES:
        _label_nodes(axes, nodes, positions)

    title = f"{name}\n{counted(len(nodes), 'node')}, {_outcome(tree)}"
    axes.set(title=title, xticks=[])
    rightmost = positions[:, 0].max()
    axes.set_xlim(-0.6 - 0.02 * rightmost, 1.02 * rightmost + 0.6)
    depth = max(tree["depth"], 2)
    axes.set(ylabel="depth", ylim=(1.02 * depth + 0.5, -0.02 * depth - 0.3))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines["bottom"].set_visible(False)


def _draw_edges(axes: Axes, nodes: Rows, positions: Floats) -> None:
    edges = [
        (positions[node["parent"]], position)
        for node, position in zip(nodes[1:], positions[1:], strict=True)
    ]
    width = 1 if len(nodes) < 200 else 0.4
    axes.add_collection(LineCollection(edges, colors="0.65", linewidths=width))


def _draw_nodes(axes: Axes, nodes: Rows, positions: Floats) -> None:
    """Draw a marker for each node. Solutions stay large, and lie on top."""
    size = float(np.clip(60 / len(nodes) ** 0.5, 1.8, 8))
    for fate, style in STYLES_BY_FATE.items():
        has_fate = [node["fate"] == fate for node in nodes]
        x, y = positions[has_fate].T
        if fate == "solution":
            axes.plot(x, y, style.marker, color=style.colour, markersize=13, zorder=3)
        else:
            axes.plot(x, y, style.marker, color=style.colour, markersize=size, zorder=2)


def _outcome(tree: Tree) -> str:
    if tree["status"] == "optimal":
        return f"optimum {number(tree['objective'])}"
    if tree["status"] in ("feasible", "unknown") and tree["bound"] is not None:
        return f"stopped at bound {number(tree['bound'])}"
    return tree["status"]


def _label_nodes(axes: Axes, nodes: Rows, positions: Floats) -> None:
    """Label each node with its LP bound, and with the condition that it branches on."""
    # A left child has a branch such as "x[Ann, desk] <= 0".
    left_children = nodes[1::2]
    branches = [child["branch"].rsplit(" ", 2) for child in left_children]
    tags = labels.tags(axes, [variable for variable, _, _ in branches], 26)
    questions = {}
    for child, tag, (_, _, limit) in zip(left_children, tags, branches, strict=True):
        questions[child["parent"]] = f"; {tag} ≤ {limit}?"

    for index, node in enumerate(nodes):
        if node["bound"] is not None:
            text = f"{node['bound']:.6g}{questions.get(index, '')}"
            labels.pin(axes, positions[index], text)
    if questions:
        axes.set_xlabel("a node's LP bound; and its question, with yes to the left")


def _layout(nodes: Rows) -> Floats:
    """Return each node's position across, and its depth.

    Leaves stand one apart from left to right, and a parent is centred on its children.
    """
    children = defaultdict(list)
    depth = np.zeros(len(nodes))
    for index in range(1, len(nodes)):
        parent = nodes[index]["parent"]
        children[parent].append(index)
        depth[index] = depth[parent] + 1

    # A depth-first search meets the leaves from left to right.
    across = np.zeros(len(nodes))
    leaves = 0
    stack = [0]
    while stack:
        index = stack.pop()
        stack.extend(reversed(children[index]))
        if not children[index]:
            across[index] = leaves
            leaves += 1

    for index in reversed(range(len(nodes))):
        if children[index]:
            across[index] = across[children[index]].mean()
    return np.column_stack([across, depth])


def _draw_bounds(
    axes: Axes, instance: Instance, trees: Sequence[Tree], names: Sequence[str]
) -> None:
    """Draw each tree's bound and best solution against the number of nodes."""
    for index, (tree, name) in enumerate(zip(trees, names, strict=True)):
        nodes = _history(tree, "nodes")
        best = _history(tree, "objective")
        style: dict[str, Any] = {
            "color": canvas.colour(index),
            "marker": "o",
            "markevery": [-1],
        }
        axes.plot(nodes, _history(tree, "bound"), label=f"{name}: bound", **style)
        if not np.isnan(best).all():
            label = "its best solution"
            axes.plot(nodes, best, ":", drawstyle="steps-post", label=label, **style)
    axes.set(xscale="log", xlabel="nodes so far", ylabel=instance.objective_name)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _history(tree: Tree, key: str) -> Floats:
    """Return one quantity over the course of the search, with NaN where it has none."""
    return np.array([point[key] for point in tree["history"]], float)
