"""How strongly a heading suggests each use of its column.

>>> name_of("ACTFINISH"), name_of("machineID"), name_of("Run time (h)")
('act finish', 'machine id', 'run time')
>>> [strength("time", name) for name in ("hours to failure", "age", "labour hours")]
[5, 3, 0]
"""

import re

from analytics.records.tables.cells import plain_words, without_unit
from analytics.records.vocabulary.units import UNIT_WORDS, Unit, time_unit, unit_named

FAIR, CLEAR, EXPLICIT = 2, 3, 5
"""Fair is enough if the values agree. Names less than 1 apart are rivals."""

_UNIT = "|".join(UNIT_WORDS.values())
_USE = r"mileage|distance|odometer|meter|revolutions|revs|starts|landings|operations|rounds|usage"
_USE += r"|(kilo|mega|k)(cycles|hours|miles)|\w+stunden|lauf(zeit|leistung)|kilometraje|smu|tsn|tso"
_MONEY = r"costs?|price|amount|usd|eur|gbp|spend|value|kosten|coste?|labou?r|man|lab"
_RECORD = r"orders?|wo|job|ticket|notification|record|row|index|case|request|incident|log|auftrag"
_ID = r"id|no|nr|num|number|code|key|ref|uid"
_FORECAST = r"sched\w*|targ\w*|planned|due|est|estimated|expected|basic|bas|bsc|required|next"
_FAILURE = r"fail\w*|fault|malf\w*|breakdown|down|outage|trip\w*|stoppage|ausfall\w*|averia|panne"
_START = r"start\w*|begin\w*|from|inicio|debut|anfang|von"
_END = r"end\w*|finish\w*|stop|to|until|fin|bis"
_MACHINE = r"asset|equip\w*|eq|machine|maschine|maquina|anlage|vehicle|engine|unit|device|system"
_MACHINE += (
    r"|pump|turbine|truck|aircraft|plane|tail|generator|motor|compressor|drive|disk|bus|train"
)
_THING = rf"{_MACHINE}|object|objekt|item|plant|activo|gerate?"
_KIND = r"type|class|classification|category|group|family|kind|typ|art|klasse|gruppe|kategorie"
_KIND += r"|tipo|clase|classe|familia|famille|categori[ae]"
_UNSPENT = r"est\w*|plan|pln+d?|budget\w*|quot\w*|forecast\w*|expected|appr\w*|purchase|replacement"
_MEASURE = rf"time|life\w*|age|date|hours|days|{_MONEY}"
_DURATION = r"duration|dur|length|elapsed|minutes|mins?|dauer|duracion|duree|lost"

# For each use, the first pattern that is found in the name gives the strength.
_PATTERNS: dict[str, list[tuple[float, str]]] = {
    "time": [
        (0, rf"{_MONEY}|{_RECORD}|{_FORECAST}|id|code|mtbf|mttf|mttr|mean|remaining|rul|design"),
        (0, r"rated|warranty|lead|response|wait\w*|delay|per|rate|^(year|month) of|entry|^no$"),
        (5, r"(to|between|before|until) (first )?(fail\w*|event|removal|breakdown\w*)"),
        (5, r"life\w*|ttf|tbf|since (last )?(repair|fail\w*|overhaul|install\w*)|up ?time|vida"),
        (5, r"lebensdauer|standzeit|survival|gap|inter ?arrival"),
        (0, r"repair\w*|down|outage|stoppage|ttr|restor\w*|(breakdown|malf\w*) dur\w*"),
        (4, r"^(time|t|fu time|s time|tiempo|zeit|temps|tempo)$"),
        (4, r"fail\w* time|at (failure|removal|event)"),
        (3, rf"^({_UNIT}|x)$|age|edad|alter|{_USE}|operating|run\w*|service|power on|{_DURATION}"),
        (3, r"upper|right|xr|^r$|^(interval )?(end|stop|to)( of interval| time)?$"),
        (2.5, rf"time|(?![sdyh]\b)({_UNIT})"),
    ],
    "repair": [
        (0, rf"{_MONEY}|{_ID}|{_FORECAST}|since|between|before|count|response|start|end|type"),
        (4, r"down|outage|stoppage|(breakdown|malf\w*) (dur\w*|hours)|ausfalldauer|stillstand\w*"),
        (3, r"repair(ed)?|reparacion|reparatur\w*|m?ttr|fix|restor\w*|recovery"),
    ],
    "duration": [(3, _DURATION)],
    "age": [(3, r"age|cum\w*|total|odometer|meter|smu|tsn|since new")],
    "cumulative": [(3, r"cum\w*|elapsed")],
    "inspected": [(3, r"^((n|no|number|units) )?(inspected|examined)$")],
    "population": [(3, r"risk|tested|on test|population|sample size")],
    "id": [(3, rf"({_ID})$")],
    "clerical": [(3, rf"{_FORECAST}|{_RECORD}|approv\w*|post\w*|enter\w*|entry|input")],
    "entry": [(0, _ID), (3, r"entry|entered|truncat\w*|entrada|^tl$|start\w* age|age at start")],
    "since": [
        (0, r"truncat\w*|censor\w*"),
        (3, r"^(since|xl|l|from)$|lower|left|interval start|start of interval|^from"),
        (3, r"(last|previous) (inspect\w*|seen|check\w*|good|ok)"),
    ],
    "start": [(3, rf"{_START}|t ?start|t0|time ?1|min|low|after")],
    "upper": [(3, rf"upper|right|xr|^r$|{_END}|time ?2|max|high")],
    "count": [
        (0, rf"{_MONEY}|{_UNIT}|{_USE}|risk|inspected|tested|(serial|part|unit|{_RECORD}) ({_ID})"),
        (3, r"counts?|qty|quantity|freq\w*|cantidad|anzahl|menge|(number|no|num|n) (of|in) \w+"),
        (2, r"^(n|units|items|pieces|pcs|number|num|cases|wt)$"),
    ],
    "failures": [
        (0, rf"{_MONEY}|id|code|rate|mode|(not|non|un) ?failed|cum\w*"),
        (3, r"fail(ures?|ed|s)?|deaths|dead|events|n event|breakdowns|replacements|^f$|ttf"),
    ],
    "survivors": [
        (3, r"censor\w*|cens|suspen\w*|surviv(ors?|ed|ing)|(not|non|un) ?fail\w*|withdra\w*"),
        (3, r"^(still running|running|s|removed)$|last seen"),
    ],
    "status": [
        (0, r"date|desc\w*|text|comments?|notes?|priority|marital|smok\w*"),
        (0, rf"({_MACHINE}|part|component|material|product) (type|class|category)"),
        (3, r"status|stat|state|event|outcome|censor\w*|cens|suspen\w*|estado|evento|ereignis"),
        (3, rf"(work|maint\w*|pm|activity|removal|outage|down\w*|{_RECORD}) (type|kind|category)"),
        (3, rf"(work|maint\w*|activity|{_RECORD}) class"),
        (3, r"zustand|etat|auftragsart|^failed$"),
        (2, r"^(type|kind|category|tipo|art|typ|action|activity|result|condition)$"),
    ],
    "mode": [
        (3, r"modes?|mechanism|cause|(fail\w*|fault|damage) (type|code)|^(failure|fault|defect)$")
    ],
    "asset": [
        (0, rf"{_MEASURE}|{_RECORD}|event|fail\w*|{_KIND}|model|status|units|entry"),
        (4, rf"^({_MACHINE})( ({_ID}|name|tag))?$|^(tag|vin)( ({_ID}))?$|serial|^sn$"),
        (3, rf"{_MACHINE}|^item( ({_ID}))?$|specimen|subject|patient|sample|func\w* loc\w*|floc"),
        (2, r"^(id|name|location|line|station|well|position|work cent(er|re))( (id|no|name))?$"),
    ],
    "component": [
        (0, rf"{_MEASURE}|serial|qty|quantity|status"),
        (4, r"^(failed )?(components?|comp|part|[ck]omponente|bauteil|pieza)( name| type)?$"),
        (3, r"(component|part|sub ?system|assembly)(?! (no|num|number|id)$)|^failed item$"),
        (2, rf"({_MACHINE}|object) (type|class|category)|^(failure|failed|fault|replaced)$"),
    ],
    "class": [
        (0, rf"{_MEASURE}|{_RECORD}|{_FAILURE}|serial|status|work|maint\w*|pm|event|critical\w*"),
        (4, rf"({_THING}) ({_KIND})|({_KIND}) (of |de |d |di )?({_THING})|^({_THING})n?({_KIND})$"),
        (3, rf"^({_KIND})( (name|{_ID}|desc\w*))?$|class ?structure\w*"),
        (2, rf"model|({_MACHINE}|object) (desc\w*|name)|description of technical object"),
    ],
    "text": [
        (0, rf"({_MACHINE}|object|location|loc|status|type|class) (desc\w*|name)|technical object"),
        (4, r"desc\w*|\w*text|summary|title|subject|beschreibung|bezeichnung|libelle"),
        (3, r"problem|work (done|performed)|task|details?|issue|fault|symptom|action"),
        (2, r"comments?|notes?|remarks?|bemerkung\w*|observ\w*"),
    ],
    "cost": [
        (0, rf"{_UNSPENT}|cent(er|re)|{_ID}|type|rate|per|unit (cost|price)|hours|hrs|cum\w*"),
        (3, r"costs?|\w*kosten|cost[eo]s?|couts?|custos?|spend|spent|expenses?|charges?|importe"),
        (2, r"amount|price|usd|eur|gbp|betrag|montant|^(sum )?total( act\w*)?$"),
    ],
    "site": [(3, r"site|plant|station|line|farm|facility|factory|depot|ship|vessel|field")],
    "date": [
        (1, r"chang\w*|modif\w*|updat\w*|status|export\w*|print\w*|invoice\w*|warranty"),
        (1, r"install\w*|commission\w*|manufactur\w*|purchas\w*|birth|built"),
        (2, rf"{_FORECAST}|(?!^stop)({_END})|clos\w*|complet\w*|restor\w*|resol\w*|return\w*|up"),
        (6, rf"{_FAILURE}|occur\w*"),
        (5, r"act|actual|event"),
        (4, rf"{_START}|^(date|date time|time|time ?stamp|fecha|datum|when|day)$|stop\w*|remov\w*"),
        (3, r"report\w*|creat\w*|open\w*|raised|notif\w*|request\w*|logged"),
        (2, r".*"),
    ],
    "finish": [
        (0, rf"{_FORECAST}|chang\w*|warranty|^({_START})"),
        (
            5,
            rf"({_FAILURE}) ({_END})|restor\w*|restart\w*|return\w*|back|up|repaired|fixed|resumed",
        ),
        (4, rf"(act|actual) ({_END}|complet\w*)|repair (date|done)"),
        (3, rf"{_END}|complet\w*|comp|resol\w*|done"),
        (2, r"clos\w*"),
    ],
    "outage": [(3, rf"{_FAILURE}|{_RECORD}|repair|act|actual|report\w*|creat\w*|open\w*|raised")],
    "installed": [
        (0, rf"{_FORECAST}|back|return\w*|{_FAILURE}"),
        (5, r"install\w*|instala\w*|commission\w*|fitted|in ?service|einbau\w*|deploy\w*|mounted"),
        (4, r"first|birth|born|service start"),
        (3, r"manufactur\w*|built|purchas\w*|sold|sale|ship\w*|deliver\w*"),
        (2, _START),
    ],
    "removed": [
        (0, rf"{_FORECAST}|report\w*|warranty|export\w*"),
        (4, rf"{_FAILURE}|remov\w*|retire\w*|replace\w*|death|ausbau\w*|scrap\w*|decommission\w*"),
        (3.5, rf"last|{_END}"),
        (2, r".*"),
    ],
    "other": [
        (3, rf"{_MONEY}|{_RECORD}|desc\w*|\w*text|comments?|notes?|remarks?|summary|title|problem"),
        (3, r"technician|operator|crew|shift|by|person|owner|planner|team|craft|trade|priority"),
        (
            3,
            r"supplier|provider|vendor|manufacturer|make|model|brand|material|product|version|colou?r",
        ),
        (
            3,
            r"size|capacity|temp\w*|volt\w*|kv|pressure|speed|rpm|load|stress|power|diameter|humid\w*",
        ),
        (
            3,
            r"sex|gender|group|batch|lot|trt|treat\w*|rx|arm|dose|grade|level|severity|critical\w*",
        ),
        (3, r"site|plant|area|department|region|country|customer|building|currency|sensor\w*"),
    ],
}
_JOINED = "act|actual|asset|work|wo|num|id|type|start|finish|end|date|time|report|sched|targ|comp"
_JOINED += "|total|cost|fu|stat|status|down|run|fail|failure|code|install|lab|hrs|hours|equip|site"
_JOINED += "|est|mat|tool|serv|class"
_SUFFIX = r"(?<=[a-z]{3})(?<!life)(?=(date|time|type|status|cost|hours|hrs|num)$)"
_SAP_FIELDS = {
    **{"equnr": "equipment", "tplnr": "functional location", "eqart": "equipment type"},
    **{"aufnr": "order", "qmnum": "notification", "auart": "order type", "qmart": "order type"},
    **{"ausvn": "malfunction start", "auztv": "malfunction start time", "msaus": "breakdown"},
    **{"ausbs": "malfunction end", "auztb": "malfunction end time", "auszt": "downtime"},
    **{"gstrp": "basic start", "gltrp": "basic finish", "erdat": "created", "ktext": "text"},
    **{"gstri": "actual start", "getri": "actual finish", "sttxt": "status", "waers": "currency"},
    **{"gksti": "total actual cost", "gkstp": "total plan cost"},
}
_USUAL = "time lifetime life age ttf tbf duration status event failed failure censored count asset"
_USUAL += " unit equipment machine serial component part date start end installed repair type"
COLUMN_NAMES = [*_USUAL.split(), *(f"{unit}s" for unit in UNIT_WORDS)]
"""Enough to tell a header from a title, and a sheet of records from one of notes."""


def name_of(title: str) -> str:
    """A heading in plain words, with run-together words parted and without its brackets."""
    title = re.sub(r"(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", title.replace("#", " no "))
    return " ".join(map(_parted, without_unit(title).split()))


def strength(use: str, name: str) -> float:
    found = (score for score, usual in _PATTERNS[use] if re.search(rf"\b(?:{usual})\b", name))
    return next(found, 0)


def unit_in(title: str) -> Unit | None:
    """None if the heading has a multiplier that is not understood.

    >>> unit_in("Run hours (x1000)"), unit_in("kilocycles").name, unit_in("Life (x 2.5 h)")
    (Unit(name='hour', factor=1000.0), 'kilocycles', None)
    """
    if fused := re.search(r"\b(kilo|mega)(cycles|hours|miles)\b", plain_words(title)):
        return Unit(fused[0])
    words = f"{name_of(title)} {plain_words(title)}".split()
    name = next(filter(None, map(unit_named, words)), "")
    multiplier = re.search(
        r"[(\[][^=]*\d|\b(x ?)?1(0|e\d)|(?<![a-z])(thousand|million|hundred|000|k ?(h|cycles))",
        title.replace("_", " "),
        re.IGNORECASE,
    )
    if not multiplier:
        return Unit(name)
    rest = title[multiplier.start() :]
    unit = time_unit(rest) or time_unit(re.sub(r"(?i)\b(to|at|of)[ _]?failure|revol\w*", "", rest))
    return unit and Unit(unit.name or name, unit.factor)


def _parted(word: str) -> str:
    word = _SAP_FIELDS.get(word, word)
    if re.fullmatch(f"(?:{_JOINED}){{2,4}}", word):
        longest_first = sorted(_JOINED.split("|"), key=len, reverse=True)
        parts = re.findall("|".join(longest_first), word)
        if "".join(parts) == word:
            return " ".join(parts)
    return re.sub(_SUFFIX, " ", word)
