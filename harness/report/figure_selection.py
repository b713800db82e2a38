"""Chooses the figures of a comparison, and gives each its caption."""

from matplotlib.figure import Figure

from harness.records import Record
from harness.report import anytime_figures, figures
from harness.report.comparisons import Comparison
from harness.report.convergence import convergence
from harness.report.maps import has_coordinates, solution_map
from harness.report.style import RenderedFigure, Styles, figure_style, render
from problems.documents import solution_from_dict

CAPTIONS = {
    "Targets reached": "Higher is better. The targets are 31 deviations from the best known value, "
    "from 100% down to 0.0001%. A line shows the share of them that the runs had met by each time.",
    "Gap over time": "Solutions come down to the best known value, and proved bounds come up to "
    "it. The distance between an algorithm's two lines is what it has not yet proved. A run counts "
    "as 100% away at most, and as that until it has a solution or a bound.",
    "Gap against time": "Each mark is a run, at the time when it found its best solution. "
    "Lower left is better.",
    "Performance profile": "Higher is better. The left end shows how often an algorithm was the "
    "fastest to the target, and the right end how often it got there at all.",
    "Primal integral": "The legend gives the mean area under each curve, in seconds: small if good "
    "solutions come early. Until its first solution, a run counts as 100%.",
    "Time against size": "A line is the median run, in a band from the fastest to the slowest. "
    "A flat line on the right is often a time limit.",
    "Critical-difference ranks": "A bar joins algorithms that Wilcoxon's test with Holm's "
    "correction cannot tell apart.",
    "Map": "The best solution on the largest instance that has coordinates.",
    "Convergence": "Solutions come down to zero and bounds come up to it, so a bound above zero is "
    "false. The median seed is shown, with a mark at its last improvement.",
}


def draw_figures(comparison: Comparison, styles: Styles) -> list[RenderedFigure]:
    """Every figure that the comparison has data for."""
    ranking = comparison.ranking(all_pairs=True)
    with figure_style():
        drawn = {
            "Targets reached": anytime_figures.targets_reached(comparison, styles),
            "Gap over time": anytime_figures.gap_over_time(comparison, styles),
            "Gap against time": figures.gap_against_time(comparison, styles),
            "Performance profile": figures.performance_profile(comparison, styles),
            "Primal integral": anytime_figures.primal_integral(comparison, styles),
            "Time against size": figures.time_against_size(comparison, styles),
            "Critical-difference ranks": figures.critical_difference(ranking, styles),
            "Map": _best_map(comparison),
            "Convergence": convergence(comparison, styles),
        }
        return [
            render(
                figure,
                f"{comparison.title} {title}",
                title,
                CAPTIONS[title],
                comparison.instance_notes,
            )
            for title, figure in drawn.items()
            if figure is not None
        ]


def map_figure(run: Record, title: str) -> RenderedFigure:
    """The map of a run's solution."""
    instance_notes = [run.instance.note] if run.instance.note else []
    with figure_style():
        return render(_map(run), title.partition(":")[0], title, f"By {run.label}.", instance_notes)


def _map(run: Record) -> Figure:
    return solution_map(run.instance, solution_from_dict(run.solution))


def _best_map(comparison: Comparison) -> Figure | None:
    order = ["customers", "sites", "deviation"]
    for at in comparison.runs.sort_values(order, ascending=[False, False, True]).index:
        run = comparison.records[at]
        if run.solution is not None and has_coordinates(run.instance):
            return _map(run)
    return None
