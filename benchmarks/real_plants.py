"""Standby groups and crews beside RePyability, and the pumping station against the clock."""

import math
from functools import partial
from typing import Any

import analytics
from analytics import examples
from benchmarks.simulation import beside_repyability
from benchmarks.systems import as_surpyval
from benchmarks.timing import Row, timed

HORIZON = 100_000


def measure() -> list[Row]:
    station = examples.data("pumping-station")
    plan = station | {"analysis": "preventive", "intervals": "per-component"}
    limits = [
        ("22 identical machines and 2 crews, exactly", examples.data("machine-shop"), 0.1),
        ("The pumping station's availability", station, 1),
        ("The pumping station's plan, with an interval each", plan, 5),
        ("The pumping station's mixed plan", plan | {"policy": "mixed"}, 5),
    ]
    against_the_clock = [
        Row(work, "the clock", timed(partial(_run, scenario), 2), seconds, at_most=1)
        for work, scenario, seconds in limits
    ]
    return [_standby(), _crews(), *against_the_clock]


def _standby() -> Row:
    import repyability

    pump = {
        "life": {"dist": "weibull", "shape": 2.5, "scale": 1_000},
        "repair": {"dist": "exponential", "rate": 1 / 150},
    }
    group = {"standby": [{"copies": 3, "of": "pump"}], "running": 2}
    system = {"components": {"pump": pump}, "structure": group}
    node = _node(pump) | {"standby": {"units": 3, "k": 2}}
    diagram = repyability.RepairableRBD([("in", "pumps"), ("pumps", "out")], {"pumps": node})
    row = beside_repyability(system, diagram, HORIZON)
    work = f"{row.work}, three Weibull pumps with one on standby"
    return row._replace(work=work, times_faster=50)


def _crews() -> Row:
    import repyability

    machines = {
        f"machine {i}": {
            "life": {"dist": "exponential", "rate": 1 / (200 + 70 * i)},
            "repair": {"dist": "exponential", "rate": 1 / (10 + 5 * i)},
        }
        for i in range(7)
    }
    system = {"components": machines, "structure": {"k": 5, "of": list(machines)}, "crews": 2}
    ours = partial(_run, {"analysis": "availability", "system": system})

    def theirs() -> float:
        links = [link for name in machines for link in (("in", name), (name, "out"))]
        nodes = {name: _node(machine) for name, machine in machines.items()}
        diagram = repyability.RepairableRBD(links, nodes, k={"out": 5}, repair_crews=2)
        return diagram.mean_availability()

    def check() -> None:
        if not math.isclose(ours().metrics["unavailability"], 1 - theirs(), rel_tol=1e-7):
            raise AssertionError("the unavailabilities differ")

    work = "Seven unlike machines and two crews, exactly"
    return Row(work, "RePyability", timed(ours), timed(theirs, 2), times_faster=5, check=check)


def _node(component: dict[str, Any]) -> dict[str, Any]:
    life, repair = (as_surpyval(component[name]) for name in ("life", "repair"))
    return {"reliability": life, "repairability": repair}


def _run(scenario: dict[str, Any]) -> analytics.Result:
    return analytics.run(scenario, remember=False)
