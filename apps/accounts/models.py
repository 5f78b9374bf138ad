from zoneinfo import ZoneInfo

from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class User(AbstractUser):
    """A person who signs in. A superuser may create plants, but sees only those they are a member of."""


class Identity(models.Model):
    """A person at the single sign-on provider, and the account that they sign in to."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="identities")
    issuer = models.TextField()
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_per_identity")]
        verbose_name_plural = "identities"

    def __str__(self) -> str:
        return self.subject


class Tally(models.Model):
    """Attempts of one kind in a period that has not ended yet; see `attempts`."""

    key = models.CharField(primary_key=True, max_length=64)
    count = models.PositiveIntegerField(default=0)
    ends_at = models.DateTimeField(db_index=True)

    class Meta:
        verbose_name_plural = "tallies"

    def __str__(self) -> str:
        return self.key


class Plant(models.Model):
    name = models.CharField(_("name"), max_length=100)
    slug = models.SlugField(unique=True, max_length=60)
    currency = models.CharField(_("currency"), max_length=3)
    time_zone = models.CharField(_("time zone"), max_length=64)
    simulated = models.BooleanField(default=False)
    # Rises whenever something that the advice rests on changes; higher apps compare it with their own.
    revision = models.PositiveBigIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class PlantOwned(models.Model):
    """Base of every row that belongs to a plant."""

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+")

    class Meta:
        abstract = True


class Role(models.TextChoices):
    """Each role may do all that those before it may."""

    VIEWER = "viewer", _("Viewer")
    ENGINEER = "engineer", _("Engineer")
    APPROVER = "approver", _("Approver")
    ADMINISTRATOR = "administrator", _("Administrator")


class Member(PlantOwned):
    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="memberships")
    role = models.CharField(_("role"), max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "user"], name="one_membership")]

    def __str__(self) -> str:
        return self.user.username

    def has_role(self, role: Role) -> bool:
        return Role.values.index(self.role) >= Role.values.index(role)


class Scope(models.TextChoices):
    """How much of its owner's role a token has."""

    OWNER = "owner", _("All that its owner may")
    ENGINEER = "engineer", _("No more than an engineer: it cannot approve")
    CMMS = "cmms", _("A CMMS: read, send orders and readings, acknowledge changes")


class ApiToken(PlantOwned):
    """Acts as its member, with at most that member's present role. Only a hash of the secret is kept."""

    member = models.ForeignKey(Member, on_delete=models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    prefix = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(_("read only"), default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_on = models.DateField(null=True)
    scope = models.CharField(max_length=20, choices=Scope, default=Scope.OWNER, db_default=Scope.OWNER)
    expires_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @property
    def role(self) -> Role:
        if self.read_only or not self.member.has_role(Role.ENGINEER):
            return Role.VIEWER
        return Role(self.member.role) if self.scope == Scope.OWNER else Role.ENGINEER


class AuditEntry(PlantOwned):
    """Who changed what, with the values before and after."""

    user = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    action = models.CharField(max_length=60)
    subject = models.TextField()
    changes = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # {field: [before, after]}
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        indexes = [models.Index(fields=["plant", "-id"], name="audit_latest_first")]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"
