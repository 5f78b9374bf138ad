"""A plant's keyword rules and reading settings. Until it edits a rule, a plant follows the starter set."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, Sum
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.history import stamps
from apps.history.analysis.models import KeywordRule, ReadingSettings
from apps.history.intake.selectors import current_orders
from apps.records import RecordError, Rule, RuleSet, starter_rules
from apps.records.coverage import Change, Wording, changes
from apps.web.memory import remembered

MOST_TEXTS = 20_000  # That a page reads while someone waits: about a second's work.


@dataclass(frozen=True)
class Preview:
    changes: list[Change]  # The dearest first.
    orders: int
    cost: Decimal
    most_texts: int | None


def reading_settings(plant: Plant) -> ReadingSettings:
    return ReadingSettings.objects.filter(plant=plant).first() or ReadingSettings(plant=plant)


def numbered_rules(plant: Plant) -> dict[int, Rule]:
    """The rules in force, in order. The first edit keeps the starter set's numbers, and so its links."""
    if not reading_settings(plant).own_rules:
        return dict(enumerate(starter_rules().rules, start=1))
    return {
        row.number: Rule(row.kind, row.name, tuple(row.phrases), tuple(row.exclude), row.parts)
        for row in KeywordRule.objects.filter(plant=plant).order_by("number")
    }


def plant_rules(plant: Plant) -> RuleSet:
    return RuleSet(tuple(numbered_rules(plant).values()))


def wordings(plant: Plant) -> list[Wording]:
    """The plant's different texts, the dearest first."""
    rows = current_orders(plant).filter(repeat=False).exclude(text="").values_list("text", "component")
    summed = rows.annotate(orders=Count("pk"), total=Sum("cost", default=Decimal(0)))
    dearest = summed.order_by("-total", "-orders", "text")[:MOST_TEXTS]
    stamp = stamps.of_orders(plant)
    return remembered((plant.pk, "wordings"), stamp, lambda: [Wording(*row) for row in dearest])


def texts_cut(texts: Sequence[Wording]) -> int | None:
    return MOST_TEXTS if len(texts) == MOST_TEXTS else None


def preview_rule(plant: Plant, rule: Rule, number: int | None = None) -> Preview:
    """What `save_rule` would change."""
    rules, texts = numbered_rules(plant), wordings(plant)
    found = changes(texts, RuleSet(tuple(rules.values())), _rule_set(_with(rules, rule, number)))
    cost = sum((change.wording.cost for change in found), Decimal(0))
    return Preview(found, sum(change.wording.orders for change in found), cost, texts_cut(texts))


def _with(rules: dict[int, Rule], rule: Rule, number: int | None) -> dict[int, Rule]:
    return rules | {number or max(rules, default=0) + 1: rule}


def _rule_set(rules: dict[int, Rule]) -> RuleSet:
    try:
        return RuleSet(tuple(rules.values()))
    except RecordError as error:
        raise ValidationError(error.message) from error


@transaction.atomic
def save_rule(*, plant: Plant, user: User, rule: Rule, number: int | None = None) -> None:
    """Change the rule with this number, or add one. A new rule comes last, so its phrases win."""
    lock_plant(plant)
    rules = numbered_rules(plant)
    before = None if number is None else asdict(_existing(rules, number))
    rules = _with(rules, rule, number)
    _rule_set(rules)
    _store(plant, rules.items())
    action = "changed rule" if before else "added rule"
    audit.record(plant=plant, user=user, action=action, subject=rule.name, before=before, after=asdict(rule))


@transaction.atomic
def delete_rule(*, plant: Plant, user: User, number: int) -> None:
    lock_plant(plant)
    rules = numbered_rules(plant)
    rule = _existing(rules, number)
    if len(rules) == 1:  # An export with no rows could not be read back.
        raise ValidationError(_("The last rule cannot be deleted. Add another one first."))
    del rules[number]
    _store(plant, rules.items())
    audit.record(plant=plant, user=user, action="deleted rule", subject=rule.name, before=asdict(rule))


@transaction.atomic
def replace_rules(*, plant: Plant, user: User, rules: RuleSet, source: str) -> None:
    lock_plant(plant)
    before = numbered_rules(plant)
    # New numbers, so that a form that is still open cannot change a different rule.
    _store(plant, enumerate(rules.rules, start=max(before, default=0) + 1))
    counts = {"before": {"rules": len(before)}, "after": {"rules": len(rules.rules)}}
    audit.record(plant=plant, user=user, action="imported rules", subject=source, **counts)


@transaction.atomic
def reset_rules(*, plant: Plant, user: User) -> None:
    lock_plant(plant)
    KeywordRule.objects.filter(plant=plant).delete()
    ReadingSettings.objects.filter(plant=plant).update(own_rules=False)
    raise_revision(plant)
    audit.record(plant=plant, user=user, action="reset rules", subject=_("Starter set"))


@transaction.atomic
def save_settings(*, plant: Plant, user: User, merge_days: int | None, observed_until: date | None) -> None:
    lock_plant(plant)
    old = reading_settings(plant)
    before = {"merge_days": old.merge_days, "observed_until": old.observed_until}
    after = {"merge_days": merge_days, "observed_until": observed_until}
    if before != after:
        ReadingSettings.objects.update_or_create(plant=plant, defaults=after)
        raise_revision(plant)
        action = "changed reading settings"
        audit.record(plant=plant, user=user, action=action, subject=plant, before=before, after=after)


def _existing(rules: dict[int, Rule], number: int) -> Rule:
    if number not in rules:
        raise ValidationError(_("Someone has deleted this rule meanwhile."))
    return rules[number]


def _store(plant: Plant, rules: Iterable[tuple[int, Rule]]) -> None:
    KeywordRule.objects.filter(plant=plant).delete()
    KeywordRule.objects.bulk_create(
        KeywordRule(plant=plant, number=number, **asdict(rule)) for number, rule in rules
    )
    ReadingSettings.objects.update_or_create(plant=plant, defaults={"own_rules": True})
    raise_revision(plant)
