"""The systems that benchmarks time, for Overhaul and for RePyability."""

from typing import Any

from analytics import examples


def distinct_units(system: dict[str, Any], spread: float = 0) -> dict[str, Any]:
    """The same diagram with a component for each unit, each life `spread` longer than the last."""
    components: dict[str, Any] = {}

    def written_out(block: Any) -> Any:
        if isinstance(block, dict):
            key = next(key for key in ("series", "parallel", "of") if key in block)
            return block | {key: [written_out(copy) for m in block[key] for copy in _copies(m)]}
        if block in system.get("subsystems", {}):
            return written_out(system["subsystems"][block])
        component, stretch = system["components"][block], 1 + len(components) * spread
        life = component["life"]
        life = life | {key: life[key] * stretch for key in ("rate", "scale") if key in life}
        components[name := f"{block} {len(components)}"] = component | {"life": life}
        return name

    return {"components": components, "structure": written_out(system["structure"])}


def fleet(plants: int) -> dict[str, Any]:
    """Locks and dams of 151 units, no two alike, of which four in five must work."""
    plant = examples.system("lock-and-dam-faster-repairs")
    block = {"k": plants * 4 // 5, "of": [{"copies": plants, "of": plant["structure"]}]}
    return distinct_units(plant | {"structure": block}, spread=1e-6)


def as_repyability(system: dict[str, Any], *, preventive: bool = False) -> Any:
    """RePyability's graph for a system of distinct units."""
    import repyability

    links: list[tuple[str, str]] = []
    needs: dict[str, int] = {}
    junctions = {}

    def wire(block: Any, sources: list[str]) -> list[str]:
        if isinstance(block, str):
            links.extend((source, block) for source in sources)
            return [block]
        if "series" in block:
            for member in block["series"]:
                sources = wire(member, sources)
            return sources
        ends = [
            end for member in block.get("parallel") or block["of"] for end in wire(member, sources)
        ]
        if "k" not in block:
            return ends
        junctions[vote := f"vote {len(junctions)}"] = repyability.PerfectReliability
        needs[vote] = block["k"]
        links.extend((end, vote) for end in ends)
        return [vote]

    links.extend([(end, "out") for end in wire(system["structure"], ["in"])])
    units = {name: _unit(part, preventive) for name, part in system["components"].items()}
    return repyability.RepairableRBD(links, units | junctions, k=needs)


def _unit(component: dict[str, Any], preventive: bool) -> dict[str, Any]:
    import surpyval

    unit = {
        "reliability": as_surpyval(component["life"]),
        "repairability": as_surpyval(component["repair"]),
    }
    if preventive:
        duration = surpyval.ExactEventTime.from_params(component["pm_downtime"])
        unit["replace_cost"] = component["failure_cost"]
        unit["preventive"] = {"interval": 100.0, "duration": duration, "cost": component["pm_cost"]}
    return unit


def as_surpyval(data: dict[str, Any]) -> Any:
    import surpyval

    match data["dist"]:
        case "exponential":
            return surpyval.Exponential.from_params([data["rate"]])
        case "gamma":
            return surpyval.Gamma.from_params([data["shape"], 1 / data["scale"]])
        case "weibull":
            return surpyval.Weibull.from_params([data["scale"], data["shape"]])
    return surpyval.LogNormal.from_params([data["mu"], data["sigma"]])


def _copies(member: Any) -> list[Any]:
    has_copies = isinstance(member, dict) and "copies" in member
    return [member["of"]] * member["copies"] if has_copies else [member]
