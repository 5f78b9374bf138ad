"""Making, copying, freezing and deleting worksheets, and changing their scales."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.equipment.models import Asset, AssetClass
from apps.equipment.names import name_key, tidy
from apps.experts.models import Invitation
from apps.fmea.document import NAME_LENGTH, Answers, Document
from apps.fmea.files.reading import Reading
from apps.fmea.models import Action, Mode, Rater, Rating, Revision, Worksheet
from apps.fmea.scales import Scales, as_text
from apps.fmea.selectors import components_by_name, document_of
from apps.fmea.services.changing import begin, reread
from apps.fmea.services.team import invite
from apps.kinds.fmea_scales import IMPORTANCE
from apps.tables.errors import listed, quoted

_BATCH = 500


@transaction.atomic
def create_worksheet(*, plant: Plant, user: User | None, document: Document) -> Worksheet:
    """Store a document. Each member gets a new link."""
    worksheet = Worksheet(plant=plant, stored_scales=document.scales.model_dump(mode="json"))
    _describe(worksheet, name=document.name, asset=document.asset, asset_class=document.asset_class)
    worksheet.save()
    raters = {member.name: invite(worksheet, member) for member in document.members}
    components = components_by_name(worksheet)
    modes = Mode.objects.bulk_create(
        (
            Mode(
                plant=plant,
                worksheet=worksheet,
                position=position,
                component=components.get(name_key(line.component)),
                agreed=line.agreed,
                after=line.after,
                **line.texts,
            )
            for position, line in enumerate(document.lines, start=1)
        ),
        _BATCH,
    )
    pairs = list(zip(modes, document.lines, strict=True))
    ratings = [
        Rating(plant=plant, mode=mode, rater=raters[name], answers=answers)
        for mode, line in pairs
        for name, answers in line.team.items()
    ]
    Rating.objects.bulk_create(ratings, _BATCH)
    actions = [Action(plant=plant, mode=mode, **vars(task)) for mode, line in pairs for task in line.actions]
    Action.objects.bulk_create(actions, _BATCH)
    audit.record(
        plant=plant, user=user, action="created worksheet", subject=worksheet, after={"rows": len(modes)}
    )
    return worksheet


@transaction.atomic
def import_worksheet(*, plant: Plant, user: User | None, reading: Reading, **details: str) -> Worksheet:
    """`details` are a name, asset or class in place of the file's. What this plant lacks is reported."""
    document, notes = reading.document, list(reading.notes)
    given: dict[str, Any] = {name: value for name, value in details.items() if value}
    for field, model in (("asset", Asset), ("asset_class", AssetClass)):
        named = getattr(document, field)
        if details.get("asset") or details.get("asset_class"):
            given.setdefault(field, "")
        elif named and not model.objects.filter(plant=plant, key=name_key(named)).exists():
            notes.append(
                _("This plant has no %(name)s, so the worksheet is not tied to it.") % {"name": quoted(named)}
            )
            given.setdefault(field, "")
    worksheet = create_worksheet(plant=plant, user=user, document=replace(document, **given))
    known, named_parts = components_by_name(worksheet), {line.component for line in document.lines} - {""}
    if unknown := sorted(name for name in named_parts if name_key(name) not in known):
        notes.append(
            _("Not linked, as this plant has no such component: %(names)s.") % {"names": listed(unknown)}
        )
    found = [*((None, note) for note in notes), *reading.problems]
    worksheet.import_report = [{"line": line, "detail": detail} for line, detail in found]
    worksheet.save(update_fields=["import_report"])
    return worksheet


@transaction.atomic
def copy_worksheet(
    worksheet: Worksheet, *, user: User | None, name: str = "", revision: Revision | None = None
) -> Worksheet:
    document = Document.from_json(revision.document) if revision else document_of(worksheet)
    document.asset, document.asset_class = str(worksheet.asset or ""), str(worksheet.asset_class or "")
    document.name = name or (_("Copy of %(name)s") % {"name": document.name})[:NAME_LENGTH]
    return create_worksheet(plant=worksheet.plant, user=user, document=document)


@transaction.atomic
def change_worksheet(worksheet: Worksheet, *, user: User | None, version: int | None, **details: str) -> None:
    """`details` are any of name, asset and asset_class."""
    change = begin(worksheet)
    reread(worksheet, version)
    before = _details(worksheet)
    moved = {"asset": "", "asset_class": ""} if details.get("asset") or details.get("asset_class") else {}
    _describe(worksheet, **before | moved | details)
    worksheet.version = change
    worksheet.save()
    _record(worksheet, user, "changed worksheet", before=before, after=_details(worksheet))


@transaction.atomic
def delete_worksheet(worksheet: Worksheet, *, user: User | None) -> None:
    begin(worksheet)
    _record(worksheet, user, "deleted worksheet", before={"rows": worksheet.modes.count()})
    Invitation.objects.filter(rater__worksheet=worksheet).delete()
    worksheet.delete()


@transaction.atomic
def freeze(worksheet: Worksheet, *, user: User | None, name: str = "") -> Revision:
    begin(worksheet)
    document = document_of(worksheet)
    revision = Revision.objects.create(
        plant=worksheet.plant,
        worksheet=worksheet,
        name=tidy(name) or _("Revision %(number)d") % {"number": worksheet.revisions.count() + 1},
        document=document.as_json(),
        ranking=document.ranking(),
        created_by=user,
    )
    _record(worksheet, user, "froze worksheet", after={"revision": revision.name})
    return revision


@transaction.atomic
def set_scales(
    worksheet: Worksheet,
    *,
    user: User | None,
    scales: Scales,
    version: int | None,
    renamed: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Ratings follow a `renamed` code and go with a removed factor. None may be left without a meaning."""
    change = begin(worksheet)
    reread(worksheet, version)
    codes = {factor.key: {term.code for term in factor.terms} for factor in scales.factors}
    codes[IMPORTANCE] = {term.code for term in scales.importance_terms}

    def carried(answer: Any, scale: str, holder: object) -> Any:
        if isinstance(answer, str):
            answer = (renamed or {}).get(scale, {}).get(answer, answer)
        if answer in codes[scale] or (
            not isinstance(answer, str) and (scale == IMPORTANCE or answer <= scales.rating_max)
        ):
            return answer
        message = _("%(holder)s has %(value)s for %(scale)s, which the new scale lacks. Change that first.")
        raise ValidationError(
            message % {"holder": quoted(str(holder)), "value": as_text(answer), "scale": scale}
        )

    def carry(row: Mode | Rating | Rater, field: str, scale: str = "") -> None:
        old: Answers = getattr(row, field)
        new = {key: carried(answer, scale or key, row) for key, answer in old.items() if key in codes}
        if new != old:
            type(row).objects.filter(pk=row.pk).update(**{field: new, "version": change})
            if isinstance(row, Rating):
                Mode.objects.filter(pk=row.mode_id).update(version=change)

    for mode in worksheet.modes.all():
        carry(mode, "agreed")
        carry(mode, "after")
    for rating in Rating.objects.filter(mode__worksheet=worksheet):
        carry(rating, "answers")
    for rater in worksheet.raters.all():
        carry(rater, "importance", IMPORTANCE)
        if (weight := carried(rater.weight, IMPORTANCE, rater)) != rater.weight:
            Rater.objects.filter(pk=rater.pk).update(weight=weight, version=change)
    before = scale_facts(worksheet.scales)
    worksheet.stored_scales, worksheet.version = scales.model_dump(mode="json"), change
    worksheet.scales = scales
    worksheet.save(update_fields=["stored_scales", "version"])
    _record(worksheet, user, "changed worksheet scales", before=before, after=scale_facts(scales))


def scale_facts(scales: Scales) -> dict[str, str]:
    """The scales as named lines of text, so that two can be compared."""
    facts = {
        _("Top of the scale"): str(scales.rating_max),
        _("Members rate in"): scales.rate_in,
        _("Severe from"): as_text(scales.severe_from),
    }
    facts |= {_("Importance of %(name)s") % {"name": one.label}: one.importance for one in scales.factors}
    groups = [
        *((factor.label, factor.terms) for factor in scales.factors),
        (_("Importance"), scales.importance_terms),
    ]
    for name, terms in groups:
        for term in terms:
            limit = _(", up to %(count)s a year") % {"count": as_text(term.per_year)} if term.per_year else ""
            facts[f"{name} {term.code}"] = f"{term.words} ({' '.join(map(as_text, term.number))}){limit}"
    return facts


def _details(worksheet: Worksheet) -> dict[str, str]:
    return {name: str(getattr(worksheet, name) or "") for name in ("name", "asset", "asset_class")}


def _describe(worksheet: Worksheet, *, name: str, asset: str, asset_class: str) -> None:
    worksheet.name = tidy(name)
    if not 0 < len(worksheet.name) <= NAME_LENGTH:
        raise ValidationError(
            {"name": _("Give a name of up to %(most)d characters.") % {"most": NAME_LENGTH}}
        )
    if asset and asset_class:
        raise ValidationError({"asset": _("Give an asset or a class, not both.")})
    for field, model, named in (("asset", Asset, asset), ("asset_class", AssetClass, asset_class)):
        row = model.objects.filter(plant=worksheet.plant, key=name_key(named)).first() if named else None
        if named and row is None:
            raise ValidationError({field: _("This plant has no %(name)s.") % {"name": quoted(named)}})
        setattr(worksheet, field, row)


def _record(worksheet: Worksheet, user: User | None, action: str, **values: Any) -> None:
    audit.record(plant=worksheet.plant, user=user, action=action, subject=worksheet, **values)
