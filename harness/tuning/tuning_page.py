"""The page of a tuning: tuned against default on the test instances, and every trial."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from harness.records import Record
from harness.report import cells
from harness.report.best_values import find_best_values, find_contradictions
from harness.report.cells import Cell, counted, percent, plain
from harness.report.comparisons import PENALTY
from harness.report.conclusions import Conclusion
from harness.report.page import Page, Section, write_page
from harness.report.runs_csv import build_frame
from harness.report.sample_size import LEVEL
from harness.report.statistics import FEWEST_INSTANCES, holm, signed_rank_test, with_ties
from harness.report.style import RenderedFigure, figure_style, gap_axis, new_figure, render
from harness.report.tables import Column, Table, to_csv
from harness.report.warnings import list_warnings
from harness.study import RunSpec
from harness.study.grids import words
from harness.study.variants import Variant
from harness.tuning.plan import TuningPlan
from harness.tuning.scores import Bests, mean_deviation, run_deviation
from harness.tuning.trials import Trial, Tuner
from harness.tuning.tuned_study import STUDY_FILE


@dataclass(frozen=True)
class TuningResult:
    """`deviations` has a row for each test instance, and the columns "default" and "tuned".

    `p_value` is Wilcoxon's, with Holm's correction over the algorithms whose defaults lost.
    """

    tuner: Tuner
    winner: Trial
    deviations: pd.DataFrame
    p_value: float = 1.0

    @property
    def gains(self) -> np.ndarray:
        return (self.deviations["default"] - self.deviations["tuned"]).to_numpy()

    @property
    def tally(self) -> tuple[int, int, int]:
        """On how many instances the tuned parameters win, tie and lose."""
        signs = np.sign(self.gains).tolist()
        return signs.count(1), signs.count(0), signs.count(-1)

    @property
    def headline(self) -> str:
        if self.winner.number == 1:
            return "No trial beat the defaults on the training instances, so they stay."
        if not self.gains.any():
            return "The tuned parameters tied with the defaults on every test instance."
        default, tuned = (percent(mean).text for mean in self.deviations.mean())
        means = f"the mean deviation went from {default} to {tuned}"
        if self.p_value < LEVEL:
            way = "better" if signed_rank_test(self.gains)[1] > 0 else "worse"
            return f"The tuned parameters did significantly {way} on the test instances: {means}."
        if len(self.gains) < FEWEST_INSTANCES:
            doubt = f"{counted(len(self.gains), 'instance')} cannot show a significant change"
            return f"On the test instances {means}, but {doubt}."
        return f"On the test instances {means}, which is not significant."


def compare_on_test(tuners: Sequence[Tuner], records: Sequence[Record]) -> list[TuningResult]:
    """Each tuner's winner against its defaults, from the runs of the test."""
    bests, by_key = find_best_values(records), {record.key: record for record in records}
    results = []
    for tuner in tuners:
        winner = tuner.winner()
        rows = _deviations(tuner, [tuner.default, winner.variant], by_key, bests)
        means = pd.DataFrame(rows, columns=["default", "tuned"])
        results.append(TuningResult(tuner, winner, with_ties(means)))
    tested = [at for at, result in enumerate(results) if result.winner.number > 1]
    corrected = holm([signed_rank_test(results[at].gains)[0] for at in tested])
    for at, p_value in zip(tested, corrected, strict=True):
        results[at] = replace(results[at], p_value=p_value)
    return results


def _deviations(
    tuner: Tuner, variants: Sequence[Variant], by_key: dict[str, Record], bests: Bests
) -> Iterator[list[float]]:
    """For each test instance, the mean of each variant."""
    kind = "bound" if tuner.tune_for == "bound" else "incumbent"
    for source in tuner.test:
        runs = [[by_key[RunSpec(source, v, seed).key] for seed in v.seeds] for v in variants]
        sides = [[run_deviation(run, kind, bests) for run in side] for side in runs]
        worst = max(value or 0.0 for side in sides for value in side)
        yield [mean_deviation(side, missing=max(PENALTY * worst, 1.0)) for side in sides]


def results_frame(results: Sequence[TuningResult]) -> pd.DataFrame:
    """A row for each tuned algorithm. Deviations are fractions."""
    rows = []
    for result in results:
        tuner, scores = result.tuner, result.tuner.scores()
        rows.append(
            {
                "algorithm": tuner.default.algorithm.name,
                "label": tuner.name,
                "params": tuner.default.params | result.winner.values,
                "trials": len(tuner.trials),
                "training_instances": len(tuner.training),
                "training_default": scores[0].aim,
                "training_tuned": min(scores).aim,
                "test_instances": len(tuner.test),
                "test_default": result.deviations["default"].mean(),
                "test_tuned": result.deviations["tuned"].mean(),
                **dict(zip(("wins", "ties", "losses"), result.tally, strict=True)),
                "p_value": result.p_value,
            }
        )
    return pd.DataFrame(rows)


def write_tuning_page(
    plan: TuningPlan, results: Sequence[TuningResult], records: Sequence[Record], out: Path
) -> Path:
    """Write tuning.html, its tables and figures in tuning/, and trials.csv."""
    trials = _trials_table(plan.tuners)
    (out / "trials.csv").write_bytes(to_csv(trials).encode(errors="replace"))
    sections = [
        Section.of(results_table(results)),
        Section("Trials", figures=[_trials_figure(t) for t in plan.tuners], details=[trials]),
        Section.of(_instances_table(plan, records)),
    ]
    warnings = list_warnings(build_frame(records), records, find_contradictions(records))
    page = Page(
        f"{plan.study.title}: tuning",
        f"{counted(plan.trials, 'trial')} for each algorithm, of which the first has its defaults.",
        {result.tuner.name: _conclusion(result, plan.trials) for result in results},
        [*plan.warnings, *warnings],
        sections,
        links={"The test's full report": "report.html", STUDY_FILE: STUDY_FILE},
    )
    return write_page(page, out / "tuning.html", prefix="tuning/")


def _training_measure(tuner: Tuner) -> str:
    return f"deviation from the best {tuner.tune_for} of its own trials"


def _conclusion(result: TuningResult, most: int) -> Conclusion:
    tuner, scores = result.tuner, result.tuner.scores()
    default, best = scores[0], min(scores)
    training = (
        f"On {counted(len(tuner.training), 'instance')}, the mean {_training_measure(tuner)} was "
        f"{percent(default.aim).text} with the defaults and {percent(best.aim).text} in the best "
        f"of {counted(len(scores), 'trial')}."
    )
    if len(scores) < most:
        training += " The ranges hold no more combinations."
    if best < default and best[:2] == default[:2]:
        other = "bounds" if tuner.tune_for == "objective" else "solutions"
        edge = f"its better {other}" if best.other < default.other else "its lower primal integral"
        training += f" That trial won by {edge}."
    test = "Tuned better on {}, tied on {} and worse on {}.".format(*result.tally)
    points = [
        ("Winner", words(result.winner.values)),
        ("Defaults", words(tuner.trials[0].values)),
        ("Ranges", words(tuner.default.ranges)),
        ("Training", training),
        ("Test", f"{counted(len(tuner.test), 'instance')}. {test}"),
    ]
    return Conclusion(result.headline, points)


def results_table(results: Sequence[TuningResult]) -> Table:
    """Tuned against default, on the test instances."""
    columns = [
        Column("Algorithm"),
        *(Column(title, "Mean deviation") for title in ("Default", "Tuned")),
        *(Column(title, "Instances, for tuned") for title in ("Better", "Tied", "Worse")),
        Column("p-value"),
    ]
    rows = [
        [
            plain(row["label"]),
            *(percent(row[name]) for name in ("test_default", "test_tuned")),
            *(cells.count(row[name]) for name in ("wins", "ties", "losses")),
            cells.probability(row["p_value"])._replace(strong=row["p_value"] < LEVEL),
        ]
        for row in results_frame(results).to_dict("records")
    ]
    notes = [
        "Deviations are from the best objective that any run of the test found on the instance, "
        "or from the best bound where that was tuned for. A run without one counts as 100% or "
        "more. The p-value is Wilcoxon's, with Holm's correction over the algorithms, and is bold "
        "if it is significant."
    ]
    title = "Tuned against default, on the test instances"
    return Table("Tuned against default", title, columns, rows, notes)


def _trials_table(tuners: Sequence[Tuner]) -> Table:
    names = list(dict.fromkeys(name for tuner in tuners for name in tuner.default.ranges))
    titles = ("Algorithm", "Trial", "Failed runs", "Deviation")
    rows = []
    for tuner in tuners:
        scores = tuner.scores()
        best = scores.index(min(scores))
        for at, (trial, score) in enumerate(zip(tuner.trials, scores, strict=True)):
            row = [
                plain(tuner.name),
                *map(cells.count, (trial.number, score.failures)),
                percent(score.aim),
                *(_value(trial.values.get(name)) for name in names),
            ]
            rows.append([cell._replace(strong=at == best) for cell in row])
    notes = ["Trial 1 has the defaults. The winner is in bold."]
    return Table("trials", "Every trial", list(map(Column, [*titles, *names])), rows, notes)


def _value(value: object) -> Cell:
    return plain(str(value) if isinstance(value, list | dict) else value)


def _instances_table(plan: TuningPlan, records: Sequence[Record]) -> Table:
    training = {r.key for t in plan.tuners for trial in t.trials for r in trial.records}
    lines = dict.fromkeys(
        (r.instance.problem, r.instance.name, "training" if r.key in training else "test")
        for r in records
    )
    columns = list(map(Column, ("Model", "Instance", "Set")))
    rows = [list(map(plain, line)) for line in lines]
    return Table("Instances", "Training and test instances", columns, rows)


def _trials_figure(tuner: Tuner) -> RenderedFigure:
    aims = [score.aim for score in tuner.scores()]
    numbers = range(1, len(aims) + 1)
    with figure_style():
        figure = new_figure()
        axes = figure.subplots()
        axes.plot(numbers[1:], aims[1:], "o", color="#0072B2", label="Trial")
        axes.plot(1, aims[0], "D", color="#D55E00", label="Defaults")
        best = np.minimum.accumulate(aims)
        axes.step(numbers, best, where="post", color="black", lw=1, label="Best so far", zorder=1)
        if max(aims) < 10 * min(aims):
            axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:,.4g}%")
            axes.set(ylabel="Mean deviation", ylim=(0, 1.05 * max(aims)))
        else:
            gap_axis(axes, "Mean deviation")
            axes.set_ylim(bottom=min(aims) / 2 or None)
        axes.set_xlabel("Trial")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        figure.legend(loc="outside right upper")
        caption = f"On the training instances: the mean {_training_measure(tuner)}."
        return render(figure, f"{tuner.name} trials", tuner.name, caption, ())
