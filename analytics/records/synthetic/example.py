"""The site behind the example export, which is as untidy as a real one.

Its practice is wrong in both ways. Seals, belts and compressor valves wear out before their jobs
come round, and filter elements are changed long before they need it. The gearboxes' overhaul is
about right.
"""

from datetime import datetime

from analytics import examples
from analytics.distributions import Exponential, Weibull
from analytics.records.synthetic.site import TITLE, AssetClass, Clock, Job, Logging, Mode, Site

EXPORT = examples.FOLDER / "synthetic-work-orders.csv"

_MECH, _ELEC = "Mechanical", "Electrical"


def _wears(name: str, life: tuple[float, float], cost: float, hours: float, *texts: str) -> Mode:
    shape, scale = life
    return Mode(name, Weibull(shape=shape, scale=scale), cost, hours, texts, name.upper(), 1, _MECH)


def _trips(mean: float, cost: float) -> Mode:
    texts = "Tripped on overload, reset", "{tag} will not start", "Motor trip - contactor changed"
    return Mode("trip", Exponential(mean=mean), cost, 2, texts, "TRIP", 1, _ELEC)


def _job(number: int, text: str, every: float, cost: float, hours: float, *renews: str) -> Job:
    return Job([text], every, cost, hours, renews, number=f"PM-{number}", trade=_MECH, spread=0.2)


def _odd_jobs(every: float) -> Job:
    texts = "Paint touch-up", "Refit guard", "Relabel {tag}", "Tidy cable tray", "Assist contractor"
    return Job(texts, every, 180, 2, clock=Clock.CHANCE, trade=_MECH, spread=0.6)


_SEAL = "Mech seal leaking", "Seal failed on {tag}, replaced", "Leak at seal", "replace blown seal"
_BEARING = "Bearing noisy, changed", "DE bearing seized", "{tag} hot brg"
_PUMPS = AssetClass(
    "Process pump",
    "P",
    [1] * 12,
    [
        _wears("seal", (3, 480), 6_500, 12, *_SEAL),
        _wears("bearing", (1, 2_200), 2_800, 9, *_BEARING),
        _trips(1_500, 350),
    ],
    [
        _job(110, "Monthly lube and check", 30, 45, 0.75)._replace(skipped=0.04),
        _job(120, "Replace mechanical seal", 540, 900, 5, "seal")._replace(clock=Clock.AGE),
        _odd_jobs(700),
    ],
    bad_actors={6: 4.5},
)
_COMPRESSORS = AssetClass(
    "Air compressor",
    "AC",
    [1.45, 1.3, 1.1, 0.9, 0.7, 0.55],
    [
        _wears("valve", (3.2, 330), 5_200, 16, "Valve plate broken", "Low pressure, valves gone"),
        _trips(900, 400),
    ],
    [
        _job(210, "Drain condensate and read meter", 30, 25, 0.5),
        _job(220, "Replace valves", 365, 800, 6, "valve"),
        _job(230, "Statutory pressure test", 365, 450, 3)._replace(trade="Contractor"),
        _odd_jobs(600),
    ],
    meter=15,
    replaced=[1],
    mistyped=[3],
)
_CONVEYORS = AssetClass(
    "Conveyor",
    "CV",
    [1] * 8,
    [
        _wears("belt", (3.4, 480), 9_000, 16, "Belt torn", "Belt snapped at splice", "{tag} belt"),
        _wears("idler", (1, 800), 450, 2, "Idler seized", "Noisy idler changed"),
    ],
    [
        _job(310, "Check tracking and tension", 28, 30, 0.5)._replace(skipped=0.06),
        _job(320, "Replace belt", 540, 1_500, 6, "belt")._replace(clock=Clock.AGE),
        _odd_jobs(500),
    ],
)
_GEARBOXES = AssetClass(
    "Gearbox",
    "GB",
    [1] * 8,
    [_wears("gears", (2.6, 820), 14_000, 40, "Gear teeth stripped", "Gears worn, box rebuilt")],
    [
        _job(410, "Take oil sample", 91, 60, 0.5),
        _job(420, "Gearbox overhaul", 456, 3_200, 12, "gears")._replace(clock=Clock.AGE),
    ],
)
_COLLECTORS = AssetClass(
    "Dust collector",
    "DC",
    [1] * 6,
    [_wears("filter", (1.3, 520), 900, 4, "Filter blinded", "Dust at stack, filter split")],
    [
        _job(510, "Empty hopper and inspect", 91, 40, 1),
        _job(520, "Replace filter elements", 91, 600, 3, "filter"),
    ],
)
EXAMPLE = Site(
    [_COMPRESSORS, _CONVEYORS, _COLLECTORS, _GEARBOXES, _PUMPS],
    Logging(title=TITLE, uncoded=0.08, shows_open=True),
    opened=datetime(2021, 1, 1),
)
