from itertools import count

from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from django.db.models import F
from django.utils.crypto import salted_hmac
from django.utils.text import slugify
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Member, Plant, Role, User


def setup_code() -> str:
    """Proves that whoever creates the first administrator can read the server's output."""
    return salted_hmac("first-administrator", "", algorithm="sha256").hexdigest()[:20]


@transaction.atomic
def create_first_administrator(*, username: str, password: str) -> User:
    if connection.vendor == "postgresql":  # Two people must not both be first. SQLite has one writer.
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {User._meta.db_table} IN EXCLUSIVE MODE")
    if User.objects.exists():
        raise ValidationError(_("The first administrator exists already. Sign in instead."))
    return User.objects.create_superuser(username=username, password=password)


@transaction.atomic
def create_plant(*, user: User, name: str, currency: str, time_zone: str, simulated: bool = False) -> Plant:
    """Create a plant with `user` as its administrator."""
    stem = slugify(name)[:50] or "plant"
    plant = Plant(name=name, currency=currency, time_zone=time_zone, simulated=simulated)
    for number in count(1):
        plant.slug = stem if number == 1 else f"{stem}-{number}"
        try:
            with transaction.atomic():
                plant.save()
            break
        except IntegrityError:
            if not Plant.objects.filter(slug=plant.slug).exists():
                raise
    Member.objects.create(plant=plant, user=user, role=Role.ADMINISTRATOR)
    audit.record(plant=plant, user=user, action="created plant", subject=plant)
    return plant


@transaction.atomic
def update_plant(plant: Plant, *, user: User, name: str, currency: str, time_zone: str) -> None:
    after = {"name": name, "currency": currency, "time_zone": time_zone}
    row = Plant.objects.filter(pk=plant.pk)
    before = row.values(*after).get()
    row.update(**after)
    audit.record(plant=plant, user=user, action="changed plant", subject=name, before=before, after=after)


def lock_plant(plant: Plant) -> None:
    """Inside a transaction, wait for the plant's other writers that also take this lock."""
    Plant.objects.select_for_update(no_key=True).values("pk").get(pk=plant.pk)


def raise_revision(plant: Plant) -> None:
    """Say that something has changed on which the plant's advice rests."""
    Plant.objects.filter(pk=plant.pk).update(revision=F("revision") + 1)
    plant.refresh_from_db(fields=["revision"])


@transaction.atomic
def change_email(user: User, *, email: str) -> None:
    before, user.email = {"email": user.email or None}, email
    user.save(update_fields=["email"])
    after = {"email": email or None}
    audit.record_for_account(user, by=user, action="changed e-mail address", before=before, after=after)


@transaction.atomic
def add_member(
    *, plant: Plant, by: User, username: str, role: str, password: str = "", email: str = ""
) -> Member:
    """Add a person who has an account, or with `password` a new one."""
    lock_plant(plant)
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        if not password:
            raise ValidationError({"password": _("Nobody has this username yet. Give a first password.")})
        user = User.objects.create_user(username=username, password=password, email=email)
    elif Member.objects.filter(plant=plant, user=user).exists():
        raise ValidationError({"username": _("This person is a member already.")})
    elif password:
        raise ValidationError({"password": _("This username has an account. To add it, give no password.")})
    elif email:
        raise ValidationError({"email": _("This username has an account. Only its owner sets its address.")})
    audit.record(plant=plant, user=by, action="added member", subject=user, after={"role": role})
    return Member.objects.create(plant=plant, user=user, role=role)


@transaction.atomic
def change_role(member: Member, *, by: User, role: str) -> None:
    if role != Role.ADMINISTRATOR:
        _keep_an_administrator(without=member)
    before, after = {"role": member.role}, {"role": role}
    member.role = role
    member.save(update_fields=["role"])
    audit.record(
        plant=member.plant, user=by, action="changed role", subject=member, before=before, after=after
    )


@transaction.atomic
def remove_member(member: Member, *, by: User) -> None:
    """Remove a member, and with them their API tokens."""
    _keep_an_administrator(without=member)
    audit.record(plant=member.plant, user=by, action="removed member", subject=member)
    member.delete()


def _keep_an_administrator(*, without: Member) -> None:
    lock_plant(without.plant)  # Else two administrators could demote each other at once.
    others = Member.objects.filter(plant=without.plant, role=Role.ADMINISTRATOR).exclude(pk=without.pk)
    if not others.exists():
        raise ValidationError(_("A plant needs an administrator. Give someone else that role first."))
