"""Small plants with every kind of coupling, drawn from a seed."""

import random

from tests.support import solve


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def unit(life, repair=None, **more):
    times = {"life": life, "repair": repair}
    return {k: v if isinstance(v, dict) else exponential(v) for k, v in times.items() if v} | more


def copies(count, block):
    return {"copies": count, "of": block}


def plant(structure, components, **more):
    return {"structure": structure, "components": components} | more


def long_run(system, **more):
    return solve({"analysis": "availability", "system": system} | more)


def random_plant(seed):
    """All its times are exponential, so that a chain describes it."""
    rng = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    components = {
        name: unit(rng.uniform(20, 60), rng.choice([0, 3, 6, 9]), failure_cost=rng.randrange(100))
        | sometimes(0.3, lead_time=exponential(rng.uniform(5, 20)), stock=rng.randrange(3))
        | sometimes(0.3, capacity=rng.choice([0.4, 0.5, 0.75]))
        | sometimes(0.2, common_cause=0.2)
        for name in "abc"
    }
    components["a"]["repair"] = exponential(8)
    components["c"] |= sometimes(0.3, shared=True)
    members = rng.choice(
        [
            [copies(3, "a")],
            ["a", "b"],
            ["b", copies(2, "a")],
            [copies(2, {"series": ["a", "b"]})],
            [{"series": ["a", "c"]}, "b"],
        ]
    )
    running = rng.choice([1, 2])
    group = {"standby": members, "running": running, "k": rng.randint(1, running)}
    group |= {"ageing": rng.choice([0, 0.3, 1]), "start_failure": rng.choice([0, 0.25])}
    structure = rng.choice(
        [
            group,
            {"series": [group, "c"]},
            {"parallel": [group, "c"]},
            {"k": 2, "of": [group, "b", "c"]},
        ]
    )
    return plant(structure, components, outage_cost=50, downtime_cost=20) | (
        sometimes(0.4, crews=rng.choice([1, 2])) | sometimes(0.25, rests_when_down=True)
    )
