"""The axes that all figures share."""

from harness.report.style import log_axis, new_figure


def test_a_logarithmic_axis_writes_large_and_small_numbers_out():
    axes = new_figure().subplots()
    axes.plot([1, 2], [500_000, 3_000_000])
    log_axis(axes, "y")
    written = axes.yaxis.get_major_formatter().format_ticks([0.002, 1e6, 2e7])
    assert written == ["0.002", "1,000,000", "20,000,000"]
