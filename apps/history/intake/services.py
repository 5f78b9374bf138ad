"""The life of a file's import: upload, review, confirm, and discard or undo."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.db.models.functions import Length
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment.checks import name_errors
from apps.equipment.names import tidy
from apps.history.analysis.refresh import ensure_fresh
from apps.history.intake import previews, storage
from apps.history.intake.files import content_of
from apps.history.intake.jobs import IMPORT_JOB
from apps.history.intake.mapping import AGE_UNITS, MAX_FILE_BYTES, UNKNOWN_TYPE, ImportMapping
from apps.history.intake.meanings import store_meanings
from apps.history.intake.models import Import, ImportFile
from apps.history.intake.selectors import earlier_imports
from apps.history.intake.survey import Survey, take_survey
from apps.records import MEANINGS, fold
from apps.runs.jobs import storable
from apps.runs.services import start_run
from apps.tables import TableError
from apps.web.problems import Conflict

_NAME_LENGTH = 200


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        message = _("The file is larger than the limit of %(limit)d MB. Export it in parts, such as by year.")
        raise ValidationError({"file": message % {"limit": MAX_FILE_BYTES // 10**6}})


def upload(
    *,
    plant: Plant,
    user: User | None,
    name: str,
    content: bytes,
    mapping: ImportMapping | None = None,
    wait: bool = True,
) -> Import:
    """Keep a file as a draft, with a first reading of it. Nothing enters the history yet.

    Without `wait`, a large file is read in the background.
    """
    check_size(len(content))
    mapping, survey = mapping or ImportMapping(), Survey()
    if wait := wait or len(content) <= previews.QUICK_BYTES:
        mapping, survey = _survey(content, mapping, plant, survey)
    with transaction.atomic():
        source = Import(
            plant=plant,
            name=tidy(storable(name))[:_NAME_LENGTH],
            checksum=hashlib.sha256(content).hexdigest(),
            created_by=user,
        )
        previews.keep(source, mapping, survey)
        ImportFile.objects.create(source=source, content=content)
        if not wait:
            previews.queue(source, mapping, survey, user)
    return source


def review(source: Import, mapping: ImportMapping) -> None:
    """Read a draft's file by another mapping, and keep the outcome."""
    mapping, survey = _resurvey(source, mapping)
    with transaction.atomic():
        _lock_open(source)
        previews.keep(source, mapping, survey)


def review_soon(source: Import, mapping: ImportMapping, *, user: User | None) -> None:
    """Like `review`, but a large file is read in the background."""
    size = ImportFile.objects.filter(source=source).values_list(Length("content"), flat=True).first()
    if (size or 0) <= previews.QUICK_BYTES:
        review(source, mapping)
        return
    with transaction.atomic():
        _lock_open(source)
        previews.queue(source, mapping, Survey(**source.survey), user)


def confirm(source: Import, mapping: ImportMapping, *, user: User | None) -> None:
    """Start the import in the background. Raises ValidationError, by field, for what is still open."""
    mapping, survey = _resurvey(source, mapping)
    if errors := open_points(source, mapping, survey) or _doubling(source, mapping):
        raise ValidationError(errors)
    mapping = replace(mapping, clock=mapping.clock or survey.clock)
    with transaction.atomic():
        _lock_open(source)
        source.state, source.error, source.created_by = Import.State.RUNNING, "", user
        source.run = start_run(
            plant=source.plant,
            user=user,
            kind=IMPORT_JOB,
            input={"import_id": source.pk},
            title=_("Import of %(name)s") % {"name": source.name},
        )
        previews.keep(source, mapping, survey)


def import_file(
    *, plant: Plant, user: User | None, name: str, content: bytes, mapping: ImportMapping
) -> Import:
    """Upload and confirm in one step. The import's `run` is queued on return."""
    source = upload(plant=plant, user=user, name=name, content=content, mapping=mapping)
    try:
        confirm(source, ImportMapping(**source.mapping), user=user)
    except ValidationError:
        source.delete()
        raise
    return source


@transaction.atomic
def discard(source: Import) -> None:
    """Delete an import that has stored nothing, with its file."""
    _lock_open(source)
    source.delete()


def undo(source: Import, *, user: User | None) -> None:
    """Withdraw what no other import holds. Rows, assets and type meanings stay."""
    plant = source.plant
    with transaction.atomic():
        lock_plant(plant)
        source.refresh_from_db(fields=["state", "summary"])
        if source.state != Import.State.DONE:
            raise Conflict(_("Only a finished import can be undone, and only once."))
        source.state, source.undone_at = Import.State.UNDONE, timezone.now()
        source.save(update_fields=["state", "undone_at"])
        if source.kind == Import.Kind.LIVES:
            withdrawn, restored = storage.withdraw_lives(source), 0
        else:
            withdrawn, restored = storage.withdraw_orders(source)
        counts = {"withdrawn": withdrawn, "restored": restored}
        source.summary |= counts
        source.save(update_fields=["summary"])
        audit.record(plant=plant, user=user, action="undid import", subject=source, after=counts)
        # Equal lives may have passed to another import's rows, which the analysis must then cite.
        if withdrawn or restored or source.kind == Import.Kind.LIVES:
            raise_revision(plant)
    ensure_fresh(plant, user)


def set_meanings(*, plant: Plant, user: User | None, types: Mapping[str, str]) -> None:
    with transaction.atomic():
        lock_plant(plant)
        if store_meanings(plant=plant, user=user, types=types):
            raise_revision(plant)
    ensure_fresh(plant, user)


def _survey(
    content: bytes, mapping: ImportMapping, plant: Plant, before: Survey
) -> tuple[ImportMapping, Survey]:
    try:
        return take_survey(content, mapping, plant, before=before)
    except TableError as error:
        raise ValidationError({"file": str(error)}) from error


def _resurvey(source: Import, mapping: ImportMapping) -> tuple[ImportMapping, Survey]:
    if not source.is_open:
        raise _confirmed_already()
    survey = Survey(**source.survey)
    if not survey.pending and mapping.reads_like(ImportMapping(**source.mapping)):
        return mapping, survey
    return _survey(content_of(source), mapping, source.plant, survey)


def _lock_open(source: Import) -> None:
    """Of two people who confirm at once, or confirm and discard, the second is refused."""
    row = Import.objects.select_for_update().only("state").filter(pk=source.pk).first()
    if row is None or not row.is_open:
        raise _confirmed_already()


def _confirmed_already() -> Conflict:
    return Conflict(_("This import has been confirmed or discarded already."))


def open_points(source: Import, mapping: ImportMapping, survey: Survey) -> dict[str, str]:
    """What must be said or mended before the import can start, by field."""
    if survey.pending:
        return {}
    if survey.obstacle:
        return {survey.obstacle["field"]: survey.obstacle["message"]}
    errors = dict(name_errors("asset_class", tidy(mapping.asset_class)))
    if mapping.kind == Import.Kind.LIVES:
        errors |= name_errors("component", tidy(mapping.component))
        if survey.ungrouped and not fold(mapping.component):
            errors["component"] = _("Name the component whose lifetimes these are.")
        if (mapping.clock or survey.clock) not in AGE_UNITS:
            errors["clock"] = _("Say in which unit the ages are: %(units)s.") % {
                "units": ", ".join(AGE_UNITS)
            }
        foreign = ("types", "default_type")
    else:
        errors |= _type_errors(mapping, survey)
        if mapping.create_assets is None and (unknown := survey.unknown_assets(source.plant)):
            message = _(
                "Assets that are not in the registry: %(count)d, such as “%(number)s”. "
                "Say whether to create them; if not, their rows are set aside."
            )
            errors["create_assets"] = message % {"count": len(unknown), "number": unknown[0][0]}
        foreign = ("component", "clock")
    message = _("This does not apply to a table of %(kind)s.") % {"kind": mapping.kind}
    return errors | {name: message for name in foreign if getattr(mapping, name)}


def _doubling(source: Import, mapping: ImportMapping) -> dict[str, str]:
    twins = earlier_imports(source).filter(kind=Import.Kind.ORDERS)
    if not any(_would_double(ImportMapping(**twin.mapping), mapping) for twin in twins):
        return {}
    message = _(
        "This file is in the history already, read in another way. Its orders would count twice. "
        "Undo the earlier import first."
    )
    return {NON_FIELD_ERRORS: message}


def _type_errors(mapping: ImportMapping, survey: Survey) -> dict[str, str]:
    errors = {}
    if survey.needs_default_type and mapping.default_type not in (*MEANINGS, UNKNOWN_TYPE):
        errors["default_type"] = _(
            "The rows have no type. Say what all are: failure, preventive, other or unknown."
        )
    elif mapping.default_type and not survey.takes_default_type(mapping):
        errors["default_type"] = _("The rows have types of their own. Say what those mean instead.")
    elif mapping.default_type in MEANINGS and mapping.columns.get("type") is not None:
        errors["default_type"] = _("The type column is empty. To give all rows one type, use no type column.")
    words = {fold(row["word"]) for row in survey.types}
    for word, meaning in mapping.types.items():
        if meaning and meaning not in MEANINGS:
            errors[f"types.{word}"] = _("“%(meaning)s” is not failure, preventive or other.") % {
                "meaning": meaning
            }
        elif not fold(word) or (fold(word) not in words and not survey.more_types):
            errors[f"types.{word}"] = _("No row of this file has the type “%(word)s”.") % {"word": word}
    return errors


def _would_double(earlier: ImportMapping, mapping: ImportMapping) -> bool:
    """Whether one file, read both ways, gives other keys. Without a number, the values are the key."""
    if (earlier.kind, earlier.sheet) != (mapping.kind, mapping.sheet):
        return False
    if earlier.columns.get("order") is not None or mapping.columns.get("order") is not None:
        return any(
            earlier.columns.get(role) != mapping.columns.get(role) for role in ("order", "notification")
        )
    roles = mapping.columns.keys() - {"class", "status", "breakdown", "parent", "task"}
    answers = [(earlier.date_order, mapping.date_order), (earlier.decimal_mark, mapping.decimal_mark)]
    return (
        any(earlier.columns.get(role) != mapping.columns[role] for role in roles)
        or any(then and now and then != now for then, now in answers)
        or earlier.default_type != mapping.default_type
    )
