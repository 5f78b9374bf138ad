import secrets
from functools import cached_property

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.equipment.models import Asset, AssetClass, Component
from apps.experts.models import Invitation
from apps.fmea.document import NAME_LENGTH, TEXTS, label_of
from apps.fmea.scales import Scales


def new_key() -> str:
    return secrets.token_hex(8)


class Versioned(PlantOwned):
    # The worksheet's `changes` when the row last changed. An edit that names an older one is refused.
    version = models.PositiveBigIntegerField(default=0)

    class Meta:
        abstract = True


class Worksheet(Versioned):
    name = models.CharField(_("name"), max_length=NAME_LENGTH)
    asset = models.ForeignKey(Asset, models.RESTRICT, null=True, blank=True, related_name="worksheets")
    asset_class = models.ForeignKey(
        AssetClass, models.RESTRICT, null=True, blank=True, related_name="worksheets"
    )
    stored_scales = models.JSONField()
    import_report = models.JSONField(default=list)  # {"line", "detail"}; no line for the file as a whole.
    changes = models.PositiveBigIntegerField(default=0)  # Rises with every change to it or its rows.
    changed_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = _("FMEA worksheet")
        verbose_name_plural = _("FMEA worksheets")
        constraints = [
            models.CheckConstraint(condition=Q(asset=None) | Q(asset_class=None), name="one_worksheet_scope")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("fmea:team", args=[self.plant.slug, self.pk])

    @cached_property
    def scales(self) -> Scales:
        return Scales.model_validate(self.stored_scales)


class Mode(Versioned):
    """A row of the grid. Its ratings map a factor's key to a term's code or a number."""

    worksheet = models.ForeignKey(Worksheet, models.CASCADE, related_name="modes")
    key = models.CharField(max_length=32, default=new_key)  # The grid names a new row before it is saved.
    position = models.FloatField()
    system = models.TextField(blank=True)
    assembly = models.TextField(blank=True)
    item = models.TextField(blank=True)
    function = models.TextField(blank=True)
    name = models.TextField(blank=True)
    effect = models.TextField(blank=True)
    cause = models.TextField(blank=True)
    controls = models.TextField(blank=True)
    notes = models.TextField(blank=True)
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="+")
    agreed = models.JSONField(default=dict)
    after = models.JSONField(default=dict)

    class Meta:
        ordering = ["worksheet_id", "position", "pk"]
        constraints = [models.UniqueConstraint(fields=["worksheet", "key"], name="one_mode_per_key")]

    def __str__(self) -> str:
        return label_of({name: getattr(self, name) for name in TEXTS})


class Rater(Versioned):
    """A member of the team. The invitation holds the name."""

    worksheet = models.ForeignKey(Worksheet, models.CASCADE, related_name="raters")
    invitation = models.OneToOneField(Invitation, models.CASCADE, related_name="rater")
    weight = models.JSONField()
    importance = models.JSONField(default=dict)
    counted = models.BooleanField(default=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return self.invitation.name

    @property
    def invited_to(self) -> Worksheet:
        return self.worksheet


class Rating(Versioned):
    """One member's answers on one mode."""

    mode = models.ForeignKey(Mode, models.CASCADE, related_name="ratings")
    rater = models.ForeignKey(Rater, models.CASCADE, related_name="ratings")
    answers = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["mode", "rater"], name="one_rating_per_member")]

    def __str__(self) -> str:
        return f"{self.rater}: {self.mode}"


class Action(Versioned):
    class State(models.TextChoices):
        OPEN = "open", _("Open")
        IN_PROGRESS = "in-progress", _("In progress")
        DONE = "done", _("Done")
        DROPPED = "dropped", _("Dropped")

    PENDING = (State.OPEN, State.IN_PROGRESS)

    mode = models.ForeignKey(Mode, models.CASCADE, related_name="actions")
    text = models.TextField()
    owner = models.CharField(max_length=NAME_LENGTH, blank=True)
    due_on = models.DateField(null=True, blank=True)
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    done_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class Revision(PlantOwned):
    """A worksheet as it stood, with the ranking that it had. It never changes."""

    worksheet = models.ForeignKey(Worksheet, models.CASCADE, related_name="revisions")
    name = models.CharField(max_length=NAME_LENGTH)
    document = models.JSONField()
    ranking = models.JSONField()
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
