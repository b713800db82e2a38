"""The curves of the figures over time, and the frame of traces."""

import numpy as np
import pytest

from harness.report import anytime_figures, figures
from harness.report.comparisons import split_comparisons
from harness.report.convergence import convergence
from harness.report.runs_csv import build_frame
from harness.report.style import assign_styles
from harness.report.traces import traces_frame
from tests.harness.made_up import info, record

TRACE = (("bound", 0.5, 80.0), ("incumbent", 1.0, 105.0), ("incumbent", 4.0, 100.0))
RECORDS = [
    record("dual", 100.0, seconds=10.0, bound=95.0, trace=(*TRACE, ("bound", 6.0, 95.0))),
    record("ga", 105.0, seconds=10.0, trace=(("incumbent", 2.0, 105.0),)),
]


def comparison_of(records):
    return split_comparisons(build_frame(records), records)[0]


def drawn(draw, records=RECORDS):
    figure = draw(comparison_of(records), assign_styles(run.label for run in records))
    return figure.axes[0].lines, [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_share_of_targets_weighs_instances_alike_and_counts_failures():
    other = info("other")
    records = [RECORDS[0], record("dual", 7.0, other, seed=1), record("dual", None, other, seed=2)]
    times = np.array([0.9, 2.0, 5.0])
    curves = anytime_figures.mean_curves(
        comparison_of(records), anytime_figures.share_of_targets, times
    )
    # A deviation of 5% meets the seven targets from 10 ** -1.2 up to 1.
    assert curves["dual"] == pytest.approx([0, (7 / 31 + 0.5) / 2, (1 + 0.5) / 2])


def test_the_gap_over_time_has_solutions_above_zero_and_sound_bounds_below():
    liar = record("liar", 120.0, bound=110.0)
    lines, _ = drawn(anytime_figures.gap_over_time, [*RECORDS, liar])
    ends = [(line.get_linestyle(), round(line.get_ydata()[-1], 9)) for line in lines]
    assert ends == [("-", 0), ("-", 0.05), ("-", 0.2), ("--", -0.05)]


@pytest.mark.parametrize("draw", [anytime_figures.gap_over_time, convergence])
def test_the_legend_names_the_dashed_bound_if_there_is_one(draw):
    assert drawn(draw)[1] == ["dual", "ga", "best solution", "proved bound"]
    assert drawn(draw, RECORDS[1:])[1] == ["ga", "best solution"]


def test_a_run_is_drawn_when_it_found_its_solution_and_not_at_the_time_limit():
    lines, _ = drawn(figures.gap_against_time)
    assert [list(line.get_xdata()) for line in lines] == [[4.0], [2.0]]


def test_traces_give_each_improvement_and_where_the_run_then_stood():
    frame = traces_frame([*RECORDS, record("none", None)])
    assert list(frame["label"]) == ["dual"] * 4 + ["ga"]
    assert list(frame["kind"][:4]) == ["bound", "incumbent", "incumbent", "bound"]
    nan = np.nan
    np.testing.assert_allclose(
        frame[["seconds", "value", "objective", "bound", "gap", "deviation"]],
        [
            [0.5, 80, nan, 80, nan, nan],
            [1, 105, 105, 80, 25 / 105, 0.05],
            [4, 100, 100, 80, 0.2, 0],
            [6, 95, 100, 95, 0.05, 0],
            [2, 105, 105, nan, nan, 0.05],
        ],
    )
    assert list(traces_frame([record("none", None)]).columns) == list(frame.columns)
