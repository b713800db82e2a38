# %% [markdown]
# # From an idea to a table
# Run these cells in a notebook, or the whole file with `python examples/notebook.py`.

# %% Solve one instance, and have the referee check the answer.
import harness
from algorithms import Run, register
from problems import Solution

instance = harness.generate("uflp", customers=40, sites=15, seed=1)
result = harness.solve(instance, "lagrangian")
print(result.status, result.objective, harness.check(instance, result.solution).feasible)
print(result.assignment.head())


# %% Define an algorithm. After an edit, only its own runs are repeated.
@register("greedy", problems=["uflp"], deterministic=True)
def greedy(run: Run) -> None:
    """Opens the site that saves most, for as long as one saves anything."""
    cost, chosen = run.instance.cost, []

    def value(sites: list[int]) -> float:
        return run.submit(Solution(sites, [sites[k] for k in cost[:, sites].argmin(axis=1)]))

    while len(chosen) < run.instance.sites and not run.should_stop():
        before = run.objective
        closed = [site for site in range(run.instance.sites) if site not in chosen]
        chosen.append(min(closed, key=lambda site: value([*chosen, site])))
        if run.objective == before:
            return


# %% Compare it. A study is a dict of the same shape as its TOML file.
study = {
    "seeds": [1, 2],
    "time_limit": 0.5,
    "instances": [
        instance,
        {"problem": "uflp", "generate": {"customers": 80, "sites": 30, "seed": [1, 2]}},
    ],
    "algorithms": ["greedy", "lagrangian", {"name": "ga", "params": {"population": 50}}],
}
runs = harness.run(study, out="runs/notebook", jobs=2)
print(runs.pivot_table(index="instance", columns="algorithm", values="objective"))
