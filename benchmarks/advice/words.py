"""What drawn sites call their assets, parts, jobs and columns."""

from analytics.records.synthetic.site import COLUMNS

CLASSES = {
    "Slurry pump": ("SP", ["impeller", "seal", "bearing", "liner"]),
    "Haul truck": ("HT", ["engine", "brake", "tyre", "alternator"]),
    "Extract fan": ("EF", ["belt", "bearing", "motor", "damper"]),
    "Screw compressor": ("SC", ["valve", "separator", "coupling", "cooler"]),
    "Filler": ("FL", ["nozzle", "gasket", "chain", "sensor"]),
    "Crusher": ("CR", ["mantle", "bushing", "hose", "spring"]),
    "Chiller": ("CH", ["contactor", "filter", "actuator", "thermostat"]),
    "Forklift": ("FK", ["battery", "clutch", "wheel", "cylinder"]),
}
FAILURES = (
    "{part} failed",
    "{part} worn out, replaced",
    "Breakdown: {part}",
    "{{tag}} stopped, found {part} damaged",
    "Repair {part}",
    "{part} u/s",
)
VAGUE = "Not working"
RENEWALS = (
    "Replace {part}",
    "Renew {part}",
    "Change {part}",
    "{part} replacement",
    "Fit new {part}",
    "{part} change-out on {{tag}}",
    "Swap out {part}",
)
OVERHAULS = ("Overhaul", "Major overhaul", "Full rebuild", "Strip and rebuild")
UNTELLING = ("Service B", "Planned maintenance", "Workshop visit")
ROUNDS = (
    "Grease and check",
    "Operator round",
    "Lubrication route",
    "Vibration readings",
    "Clean down",
    "Visual inspection of {tag}",
    "Top up oil",
)
REQUIRED = ("Statutory inspection", "Regulatory safety test", "Insurance examination")
ODD_JOBS = ("Paint frame", "Move guard", "Fit label", "Help contractor", "Modify bracket")
WORK_TYPES = (
    ("Corrective", "Preventive"),
    ("CM", "PM"),
    ("Breakdown", "Planned"),
    ("Reactive", "Scheduled"),
)
HEADINGS = (
    COLUMNS,
    {
        "order": "WONUM",
        "description": "DESCRIPTION",
        "asset": "ASSETNUM",
        "class": "ASSETTYPE",
        "work": "WORKTYPE",
        "status": "STATUS",
        "number": "PMNUM",
        "code": "PROBLEMCODE",
        "start": "ACTSTART",
        "finish": "ACTFINISH",
        "meter": "METERREADING",
        "labour": "ACTLABCOST",
        "parts": "ACTMATCOST",
    },
    {
        "order": "Job No",
        "start": "Date",
        "asset": "Equipment",
        "class": "Equipment Type",
        "work": "Job Type",
        "status": "Status",
        "description": "Details",
        "number": "Job Plan",
        "code": "Fault Code",
        "meter": "Hour Meter",
        "cost": "Total Cost",
    },
)
