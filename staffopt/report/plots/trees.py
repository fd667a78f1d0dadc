"""Branch-and-bound trees side by side, over the way that each one's bound rose."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from staffopt.core.errors import counted
from staffopt.instances.base import Instance
from staffopt.report.cells import number
from staffopt.report.plots import canvas, labels

MOST_LABELLED = 21
FATES = {  # each with its words, its marker and its colour
    "branched": ("branched", "o", canvas.COLOURS[6]),
    "pruned": ("pruned by its bound", "s", canvas.COLOURS[0]),
    "infeasible": ("infeasible", "X", canvas.COLOURS[3]),
    "solution": ("a whole solution", "*", canvas.COLOURS[2]),
    "open": ("still open", "D", canvas.COLOURS[1]),
}


def plot_trees(
    instance: Instance, trees: Sequence[dict[str, Any]], path: Path
) -> Figure:
    has_grown = any(
        len(tree["nodes"]) > 1 for tree in trees
    )  # a root alone shows no progress
    with canvas.drawing(max(9, 6.5 * len(trees)), 8.5 if has_grown else 4) as figure:
        upper, *lower = (
            figure.subfigures(2, height_ratios=(3, 1.2), squeeze=False)[:, 0]
            if has_grown
            else [figure]
        )
        panels = upper.subplots(1, len(trees), squeeze=False)[0]
        names = labels.tags(figure, [tree["method"] for tree in trees], 50)
        for axes, tree, name in zip(panels, trees, names, strict=True):
            _draw_tree(axes, tree, name)
            if len(tree["nodes"]) <= MOST_LABELLED:
                _label_nodes(figure, axes, tree["nodes"])
        key = [
            Line2D([], [], marker=m, color=c, linestyle="none", label=words)
            for words, m, c in FATES.values()
        ]
        upper.legend(handles=key, loc="outside lower center", ncols=len(key))
        if has_grown:
            _draw_progress(lower[0].subplots(), instance, trees, names)
        figure.suptitle(
            f"{labels.short(instance.name, 50)}: branch-and-bound without cuts, best bound first"
        )
    canvas.save(figure, path)
    return figure


def _draw_tree(axes: Axes, tree: dict[str, Any], name: str) -> None:
    nodes = tree["nodes"]
    places = _layout(nodes)
    edges = [
        (places[node["parent"]], places[index])
        for index, node in enumerate(nodes)
        if index
    ]
    axes.add_collection(
        LineCollection(edges, colors="0.65", linewidths=1 if len(nodes) < 200 else 0.4)
    )
    size = float(np.clip(60 / len(nodes) ** 0.5, 1.8, 8))
    for fate, (_, marker, colour) in FATES.items():
        chosen = places[[node["fate"] == fate for node in nodes]]
        is_solution = fate == "solution"
        axes.plot(
            *chosen.T,
            marker,
            color=colour,
            markersize=13 if is_solution else size,
            zorder=2 + is_solution,
        )
    outcome = (
        f"optimum {number(tree['objective'])}"
        if tree["status"] == "optimal"
        else tree["status"]
    )
    if tree["status"] in ("feasible", "unknown") and tree["bound"] is not None:
        outcome = f"stopped at bound {number(tree['bound'])}"
    axes.set(title=f"{name}\n{counted(len(nodes), 'node')}, {outcome}", xticks=[])
    axes.set_xlim(-0.6 - 0.02 * places[:, 0].max(), 1.02 * places[:, 0].max() + 0.6)
    depth = max(tree["depth"], 2)
    axes.set(ylabel="depth", ylim=(1.02 * depth + 0.5, -0.02 * depth - 0.3))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines["bottom"].set_visible(False)


def _label_nodes(figure: Figure, axes: Axes, nodes: Sequence[dict[str, Any]]) -> None:
    """Each with its bound, and the variable that it branches on. A left child comes first."""
    chosen = {node["parent"]: node["branch"].rsplit(" ", 2) for node in nodes[1::2]}
    tags = dict(
        zip(
            chosen,
            labels.tags(figure, [variable for variable, *_ in chosen.values()], 26),
            strict=True,
        )
    )
    for index, (node, place) in enumerate(zip(nodes, _layout(nodes), strict=True)):
        if node["bound"] is not None:
            labels.pin(
                axes,
                place,
                f"{node['bound']:.6g}"
                + (f"; {tags[index]} ≤ {chosen[index][2]}?" if index in chosen else ""),
            )
    if chosen:
        axes.set_xlabel("a node's LP bound; and its question, with yes to the left")


def _layout(nodes: Sequence[dict[str, Any]]) -> np.ndarray:
    """Leaves stand one apart from left to right, and a parent above the middle of its children."""
    children, places = defaultdict(list), np.zeros((len(nodes), 2))
    for index, node in enumerate(nodes[1:], start=1):
        children[node["parent"]].append(index)
        places[index, 1] = places[node["parent"], 1] + 1
    stack, leaves = [0], 0
    while stack:
        index = stack.pop()
        stack += children[index][::-1]
        places[index, 0], leaves = leaves, leaves + (not children[index])
    for index in reversed(range(len(nodes))):
        if children[index]:
            places[index, 0] = places[children[index], 0].mean()
    return places


def _draw_progress(
    axes: Axes,
    instance: Instance,
    trees: Sequence[dict[str, Any]],
    names: Sequence[str],
) -> None:
    for place, (tree, name) in enumerate(zip(trees, names, strict=True)):
        count, bound, best = (
            np.array([p[key] for p in tree["history"]], float)
            for key in ("nodes", "bound", "objective")
        )
        style = {"color": canvas.colour(place), "marker": "o", "markevery": [-1]}
        axes.plot(count, bound, label=f"{name}: bound", **style)
        if not np.isnan(best).all():
            axes.plot(
                count,
                best,
                ":",
                drawstyle="steps-post",
                label="its best solution",
                **style,
            )
    axes.set(xscale="log", xlabel="nodes so far", ylabel=instance.objective_name)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
