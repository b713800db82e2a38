"""Made-up records, for tests of reports."""

import numpy as np

from harness.records import InstanceInfo, Record

HOSTILE = [
    "a_b & <c> 50%",
    "=1+1",
    "$\\frac{$ [red]x[/] ../../up",
    '<script>alert("x")</script>',
    "_é|漢\x1b[31m\n*#~^{",
]


def info(name="one", **fields):
    defaults = {"problem": "uflp", "sense": "min", "digest": name, "customers": 4, "sites": 2}
    return InstanceInfo(name=name, **defaults | fields)


def record(label="a", objective=100.0, instance=None, **fields):
    instance = instance or info()
    defaults = {"algorithm": label, "seconds": 1.0}
    defaults["status"] = "no-solution" if objective is None else "feasible"
    key = f"{instance.digest} {label} {fields.get('seed')}"
    return Record(key=key, instance=instance, label=label, objective=objective, **defaults | fields)


def tournament(labels, instances=8, seeds=2, **about):
    """Each algorithm is worse and slower than the one before. The first proves a bound."""
    rng = np.random.default_rng(0)
    records = []
    for number in range(instances):
        size = 10 * (1 + number % 4)
        instance = info(f"net {number}", customers=size, settings={"seed": number}, **about)
        for place, label in enumerate(labels):
            for seed in range(seeds):
                seconds = size * 0.002 * (1 + place) ** 2 * rng.uniform(1, 2)
                objective = 1000 + place**3 * rng.uniform(0.1, 1)
                trace = [("incumbent", seconds / 20, 1500.0), ("incumbent", seconds / 2, objective)]
                proof = {}
                if place == 0:
                    trace += [("bound", seconds / 10, 800.0), ("bound", seconds, 1000.0)]
                    proof = {"bound": 1000.0, "status": "optimal"}
                run = {"seed": seed, "seconds": seconds, "trace": tuple(trace)}
                records.append(record(label, objective, instance, **run, **proof))
    return records
