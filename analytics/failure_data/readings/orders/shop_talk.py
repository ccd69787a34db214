"""The words of work orders that are no parts, and other spellings of those that are."""

import re

ODD_PLURALS = {"teeth": "tooth", "feet": "foot", "knives": "knife", "lens": "lens"}
ABBREVIATIONS = {
    **{"bkt": "bucket", "brg": "bearing", "cyl": "cylinder", "eng": "engine", "mtr": "motor"},
    **{"pmp": "pump", "vlv": "valve", "gbx": "gearbox", "gear box": "gearbox", "fltr": "filter"},
    **{"cplg": "coupling", "batt": "battery", "xfmr": "transformer", "tire": "tyre"},
    **{"hyd": "hydraulic", "aircon": "air conditioner", "air con": "air conditioner"},
    **{"oring": "o ring", "adapter": "adaptor", "cabin": "cab", "guage": "gauge"},
}
PHRASES = re.compile(
    r"\b(?:o rings?|air con(?:ditioners?)?|gear box(?:es)?|final drives?|heat exchangers?"
    r"|(?:grease|lube|fuel|air|oil) lines?|slew rings?|\w+)\b"
)
"""One word, or a part whose words say little apart."""

_DONE = """replac\\w* repl repair\\w* chang\\w* fix fit refit install remove check inspect\\w* clean
    adjust tighten weld reseal rebuild renew overhaul service test swap reset top fill drain wash
    fabricate investigat\\w* lubricat\\w* calibrat\\w* align\\w* start stop jump run running work
    need require see report complete supply mount modify upgrade carry make get getting shut
    shutting come found done attend perform maintenance preventive corrective routine annual weekly
    monthly yearly quarterly planned scheduled breakdown emergency urgent callout warranty scope"""
_WRONG = """
    leak\\w* broke\\w* break blown blow fault\\w* fail\\w* crack damage missing loose lost worn
    wear bent low high hot slow noise noisy vibrat\\w* overheat trip\\w* jam\\w* stuck seize
    burst burnt split bad dead problem issue error alarm warning contamination pressure temp
    temperature level power flow speed fire accident acc excessive corro\\w* dirty"""
_WHERE = """left right front rear back top bottom upper lower inner outer side hand lhs rhs main
    all one two way new old area unit machine system equipment part assembly assy text hour hrs day
    both time order job line end centre center north south east west"""
_NOT_SOLID = "oil grease lube air water fuel coolant hydraulic electrical mechanical steel control"
_FILLER = """the and for not with from out off has have had was were are won wont will can cant does
    doesn did that this when while into over under down near per due after before too very some
    its please der die das und mit von fur nicht defekt undicht getauscht tauschen gewechselt
    wechseln ersetzt ersetzen erneuert reparatur repariert wartung prufung del los las con por para
    cambio cambiar reparar reparacion fuga revision falla averia les des sur pour avec remplace\\w*
    fuite panne"""
_STEMS = "|".join(w.removesuffix("e") for w in f"{_DONE} {_WRONG}".split())
NO_PARTS = re.compile(
    rf"(?!fitting$)(?:{_STEMS})(?:e|ing)?|\w\w+[^e]ed"
    rf"|(?:{'|'.join(f'{_WHERE} {_NOT_SOLID} {_FILLER}'.split())})s?"
)
