"""What each column of a worksheet file holds.

A role is a key of `TEXTS`, "component", "rpn", or a group and a part: "agreed.severity", "after.severity",
"member1.severity", "action1.owner". A blank role leaves the column out.
"""

import re
from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.fmea.document import TEXTS, Document, Person
from apps.kinds.fmea import MOST_MEMBERS
from apps.kinds.fmea_scales import CLASSIC
from apps.tables import guess_columns, normal_header

SETUP = "maintsite setup"
MOST_ACTIONS = 50  # Of one mode.

_EXPORTED = {
    "system": "System",
    "assembly": "Assembly",
    "item": "Item",
    "function": "Function",
    "name": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "controls": "Controls",
    "notes": "Notes",
    "component": "Linked component",
}
_ACTION = {"text": "Action", "owner": "Owner", "due_on": "Due", "state": "State", "done_on": "Done on"}
_RESULTS = {
    "centroid": "Fuzzy risk",
    "rank": "Rank",
    "rpn": "RPN",
    "action_priority": "Action Priority",
    "severe": "Severe",
    "centroid_after": "Fuzzy risk after actions",
}
_FACTORS = {
    "severity": "severity, sev, s, severity rating, severity ranking, consequence rating, bedeutung, gravite",
    "occurrence": "occurrence, occ, o, occurence, occurance, occurrance, occur, likelihood, probability, "
    "frequency, prob, auftreten",
    "detection": "detection, det, d, detectability, detect, detec, detection rating, entdeckung",
}
_NAMES = {
    "name": "failure mode, potential failure mode, failure modes, mode, fm, failure, fault, fehlerart",
    "effect": "effect, effects, failure effect, failure effects, potential effect, potential effects, "
    "effect s, consequence, consequences, fehlerfolge",
    "cause": "cause, causes, failure cause, failure causes, potential cause, potential causes, cause s, "
    "root cause, mechanism, fehlerursache",
    "controls": "controls, control, current controls, prevention control, prevention controls, "
    "detection control, detection controls, detection method, safeguards, current maintenance, prevention",
    "item": "item, sub component, part, maintainable item, focus element, component, item function, "
    "process step, element, equipment, asset",
    "assembly": "assembly, sub assembly, subunit, sub unit, unit, higher level, component, sub system, "
    "machine, equipment, asset",
    "system": "system, sub system, area, section",
    "function": "function, functions, requirement, funktion",
    "notes": "notes, note, remarks, comments, comment",
    "component": "linked component",
    "rpn": "rpn, risk priority number, rpz",
    "action1.text": "recommended action, recommended actions, action, actions, recommendation, "
    "recommendations, prevention action, preventive action, detection action, corrective action",
    "action1.owner": "owner, action owner, responsible, responsibility, assigned to, who",
    "action1.due_on": "due, due date, target date, target completion date, deadline",
    "action1.state": "state, status, action status",
    "action1.done_on": "done on, completion date, completed on, date completed",
}
_ROLES = {role: names.split(", ") for role, names in _NAMES.items()}
_ROLES |= {f"agreed.{key}": names.split(", ") for key, names in _FACTORS.items()}
_KNOWN = {name for names in _ROLES.values() for name in names}
_LATER = re.compile(r"\b(?:after|new|revised|residual|resulting|post)\b", re.IGNORECASE)
_RATINGS = {name: key for key in CLASSIC for name in _ROLES[f"agreed.{key}"]}
_RATINGS |= dict.fromkeys(_ROLES["rpn"], "rpn")
_LOOSE = ("likelihood", "probability", "frequency", "prob")  # May also be a task's, or a measured one.
# What stands beside a rating's name, as in "Initial severity score", "S1" and "pSEV".
_FILLER = re.compile(r"\d+|\b(?:rating|ranking|rank|score|index|initial|current|original|before|pre|p|to)\b")
_NOT_AN_ACTION = re.compile(r"\b(?:priority|taken|results?)\b")
_JOINED = ("effect", "cause", "controls", "notes", "action1.text")


def is_known(header: str) -> bool:
    words = normal_header(header)
    return words in _KNOWN or (len(words) < 45 and words.startswith(("potential ", "failure mode")))


def names_a_text(header: str) -> bool:
    return is_known(header) and not _rating_named(header)


def names_ratings(cells: Sequence[str]) -> bool:
    """Whether a row holds headers such as S, O and D."""
    return len({_rating_named(cell) for cell in cells} - {""}) > 1


def stacked_headers(upper: Sequence[str], lower: Sequence[str]) -> tuple[str, ...]:
    """One name for each column, where merged cells such as "Residual risk" stand over S, O and D."""
    headers, group = [], ""
    for over, under in zip(upper, lower, strict=True):
        group = over or group
        if is_known(under):
            headers.append(f"{group} {under}" if _LATER.search(group) else under)
        else:
            headers.append(f"{over} {under}".strip())
    return tuple(headers)


def exported_columns(document: Document, actions: int) -> list[tuple[str, str]]:
    """The header and role of each column of an export, with room for so many actions on a row."""
    factors = document.scales.factors
    columns = [("No.", "number"), *((header, role) for role, header in _EXPORTED.items())]
    columns += [(factor.label, f"agreed.{factor.key}") for factor in factors]
    if document.members:
        columns += [(f"{factor.label}, team mean", f"result.mean.{factor.key}") for factor in factors]
    columns += [(header, f"result.{key}") for key, header in _RESULTS.items()]
    for number in range(1, actions + 1):
        suffix = f" {number}" if number > 1 else ""
        columns += [(header + suffix, f"action{number}.{part}") for part, header in _ACTION.items()]
    columns += [(f"{factor.label} after actions", f"after.{factor.key}") for factor in factors]
    for number, member in enumerate(document.members, start=1):
        columns += [(f"{factor.label}: {member.name}", f"member{number}.{factor.key}") for factor in factors]
    return columns


def choices(document: Document, actions: int) -> dict[str, str]:
    """Every role that a column can be given, with its name."""
    roles = {role: str(TEXTS.get(role, header)) for header, role in exported_columns(document, actions)}
    roles = {role: name for role, name in roles.items() if not role.startswith(("result.", "number"))}
    return {"": _("Leave out"), **roles, "rpn": _("RPN, to check")}


def may_repeat(role: str) -> bool:
    """Several columns of text can be joined into one."""
    return role in ("", *TEXTS) or role.endswith(".text")


def members_named(headers: Sequence[str]) -> list[Person]:
    """Those who have columns such as "Severity: Planner", in an export that lost its setup."""
    names = [header.removeprefix("Severity: ") for header in headers if header.startswith("Severity: ")]
    whole = [name for name in dict.fromkeys(names) if f"Occurrence: {name}" in headers]
    return [Person(name) for name in whole[:MOST_MEMBERS]] if "Severity" in headers else []


def exported_roles(headers: Sequence[str], document: Document) -> list[str]:
    waiting: dict[str, list[str]] = {}
    for header, role in exported_columns(document, MOST_ACTIONS):
        waiting.setdefault(header, []).append("" if role.startswith(("result.", "number")) else role)
    return [waiting[header].pop(0) if waiting.get(header) else "" for header in headers]


def guessed_roles(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> list[str]:
    """By the headers, and by whether a column holds ratings: "Detection" may head numbers or methods."""
    roles = [""] * len(headers)
    later = {at for at, header in enumerate(headers) if _LATER.search(header)}
    short = {at for at, cells in enumerate(columns) if _could_be_ratings(cells)}
    numeric = {at for at in short if _is_numeric(columns[at])}

    def assign(wanted: dict[str, list[str]], among: set[int]) -> None:
        free = [header if at in among and not roles[at] else "" for at, header in enumerate(headers)]
        for role, at in guess_columns(free, wanted).items():
            roles[at] = role

    def ratings(group: str) -> dict[str, list[str]]:
        return {f"{group}.{key}": _ROLES[f"agreed.{key}"] for key in CLASSIC if f"{group}.{key}" not in roles}

    words = [normal_header(header) for header in headers]
    everything = set(range(len(headers)))
    # "Effect(s)" and "Cause(s)" hold an S that is not severity.
    plural = {at for at, header in enumerate(headers) if re.search(r"[a-z](\(s\)|['’]s)", header)}
    rated = {at for at in short - plural if not re.search(r"\b(?:controls?|actions?|method)\b", words[at])}
    for role, at in _plain_ratings(headers, sorted(short - later), numeric).items():
        roles[at] = role
    rpn = {} if "rpn" in roles else {"rpn": _ROLES["rpn"]}
    assign(ratings("agreed") | rpn, numeric - later - plural)
    assign(ratings("agreed"), rated - later)
    assign(ratings("after"), (short & later) - plural)
    first = {words[at] for at, role in enumerate(roles) if role.startswith("agreed.")}
    assign(ratings("after"), {at for at in rated if words[at] in first})
    texts = {at for at in everything - numeric if not _NOT_AN_ACTION.search(words[at])}
    texts |= {at for at in numeric if words[at] in _KNOWN}
    assign({role: names for role, names in _ROLES.items() if role in TEXTS or role == "component"}, texts)
    # "Responsibility and target date" is one column, and only an owner's text can hold both.
    assign({"action1.owner": _ROLES["action1.owner"]}, {at for at in texts if "responsib" in words[at]})
    actions = [role for role in _ROLES if role.startswith("action") and role not in roles]
    assign({role: _ROLES[role] for role in actions}, texts)
    joined = {role: _ROLES[role] for role in _JOINED}
    joined["controls"] = [*joined["controls"], "detection"]
    for at in sorted(texts - later):
        assign(joined, {at})
    return roles


def _plain_ratings(headers: Sequence[str], among: list[int], numeric: set[int]) -> dict[str, int]:
    """However each set is spelt, the left S, O and D are before the actions and the right ones after."""
    places = {}
    for key in (*CLASSIC, "rpn"):
        named = [at for at in among if _rating_named(headers[at]) == key]
        places[key] = [at for at in named if _bare(headers[at]) not in _LOOSE] or named
    pairs = [places[key] for key in CLASSIC if len(places[key]) == 2]
    two_sets = len(pairs) == len(CLASSIC) and max(pair[0] for pair in pairs) < min(pair[1] for pair in pairs)
    found: dict[str, int] = {}
    for key, named in places.items():
        # Otherwise a twin that holds no numbers is the rating in words, or the method of detection.
        kept = named if two_sets else [at for at in named if at in numeric] or named
        found.update(zip([key] if key == "rpn" else [f"agreed.{key}", f"after.{key}"], kept, strict=False))
    return found


def _bare(header: str) -> str:
    return " ".join(_FILLER.sub(" ", normal_header(header)).split())


def _rating_named(header: str) -> str:
    """The factor's key, or "rpn", if the header says no more than that."""
    return _RATINGS.get(normal_header(header)) or _RATINGS.get(_bare(header), "")


def _could_be_ratings(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 5 * sum(len(cell) > 24 and not cell[0].isdigit() for cell in filled) <= len(filled)


def _is_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(re.fullmatch(r"[\d.,]{1,9}", cell) is not None for cell in filled) > len(filled)
