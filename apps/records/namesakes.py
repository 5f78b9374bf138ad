"""Finds components that may be one part under two names, such as "belt" and "conveyor belt".

They are never joined: a conveyor can have a drive belt too, and a pump set has more bearings than the
motor's. Split, each name misses the other's replacements, and both lives look far too long.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass

from apps.methods.figures import counted
from apps.records.errors import quoted
from apps.records.events import Report
from apps.records.lives import MAX_UNPLACED_SHARE
from apps.records.text import TextReader
from apps.records.words import phrase_words


@dataclass(frozen=True, slots=True)
class Overlap:
    component: str
    message: str
    grave: bool  # Too many replacements are in doubt for a fit.


def overlaps(
    renewals: Mapping[str, Sequence[Report]], reader: TextReader, *, stated: Set[str]
) -> list[Overlap]:
    """`renewals` are by component, in one class. A name with a `stated` quantity is a part of its own."""
    return [*_in_text(renewals, reader, stated), *_in_column(renewals, reader, stated)]


def _in_text(
    renewals: Mapping[str, Sequence[Report]], reader: TextReader, stated: Set[str]
) -> Iterator[Overlap]:
    vocabulary = reader.vocabulary
    for general, reports in renewals.items():
        if general in stated or vocabulary.parts.get(general) in ("one", "sided"):
            continue
        bare = [report for report in reports if report.finding.bare]
        assets = {report.asset for report in bare}
        kinds = {
            kind: shared
            for kind in sorted(vocabulary.kinds.get(general, ()))
            if (shared := [report for report in renewals.get(kind, ()) if report.asset in assets])
        }
        if not kinds:
            continue
        assets = {report.asset for shared in kinds.values() for report in shared}
        bare = sorted((r for r in bare if r.asset in assets), key=lambda r: bool(r.finding.qualifier))
        word = quoted(bare[0].finding.bare)
        remedy = (
            f"If they are one part, add {word} to that component's rule. If not, state the quantity of "
            f"{quoted(general)}, or set its rule to one per asset."
        )
        named = sum(not report.finding.bare for report in reports) + sum(
            len(renewals[kind]) for kind in kinds
        )
        grave = len(bare) > MAX_UNPLACED_SHARE * (len(bare) + named)
        for kind in kinds:
            message = (
                f"The same assets have {counted(len(bare), 'replacement')} of just {word}, such as "
                f"{bare[0].example}, which may be this part. Missed replacements make lives look too long."
            )
            yield Overlap(kind, f"{message} {remedy}", grave)
        others = sum(map(len, kinds.values()))
        message = (
            f"In {counted(len(bare), 'replacement')} the text says just {word}, and the same assets have "
            f"{others:,} of {' or '.join(map(quoted, kinds))}. These may be one part under two names."
        )
        grave = min(len(bare), others) > MAX_UNPLACED_SHARE * len(reports)
        yield Overlap(general, f"{message} {remedy}", grave)


def _in_column(
    renewals: Mapping[str, Sequence[Report]], reader: TextReader, stated: Set[str]
) -> Iterator[Overlap]:
    """A column is the site's own word, so only two spellings of the same words stop a fit."""
    words = {name: phrase_words(name) for name in renewals}
    by_words: dict[tuple[str, ...], list[str]] = {}
    for name in renewals:
        by_words.setdefault(words[name], []).append(name)
    by_rule: dict[str, list[str]] = {}
    for name in renewals:
        term = reader.vocabulary.component(words[name])
        # "Pump bearing" and "fan bearing" share a rule, but each says whose it is.
        if term and (len(words[name]) == 1 or not reader.is_placed(words[name])):
            by_rule.setdefault(term.name, []).append(name)
    pairs = {(name, other) for names in by_rule.values() for name in names for other in names}
    for name, own in words.items():
        pairs |= {(name, other) for start in range(len(own)) for other in by_words.get(own[start:], ())}
    for name, other in sorted(pairs | {(other, name) for name, other in pairs}):
        both = (*renewals[name], *renewals[other]) if name != other else ()
        if all(report.from_text for report in both) or {name, other} <= stated:
            continue
        assets = {report.asset for report in renewals[name]}
        if shared := sum(report.asset in assets for report in renewals[other]):
            message = (
                f"The same assets have {counted(shared, 'replacement')} of {quoted(other)}. If that is this "
                "part under another name, the lives of both are too long: give the orders one name."
            )
            many = shared > MAX_UNPLACED_SHARE * len(renewals[name])
            yield Overlap(name, message, many and words[name] == words[other])
