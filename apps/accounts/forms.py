from functools import cache
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import BaseUserCreationForm, UsernameField
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Role, User
from apps.accounts.services import setup_code

_PASSWORD_HELP = _("At least 8 characters, and not a common password.")


class FirstAdministratorForm(BaseUserCreationForm):
    code = forms.CharField(label=_("Set-up code"), help_text=_("The server prints it when it starts."))

    class Meta:
        model = User
        fields = ["username"]
        field_classes = {"username": UsernameField}
        help_texts = {"username": ""}

    def __init__(self, data: dict[str, str] | None, *, needs_code: bool, code: str) -> None:
        super().__init__(data, initial={"code": code})
        self.fields["password1"].help_text = _PASSWORD_HELP
        self.fields["password2"].help_text = ""
        if not needs_code:
            del self.fields["code"]

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise forms.ValidationError(_("This is not the code that the server printed."))
        return setup_code()


@cache
def _time_zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ["UTC", *names]]


class PlantForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    currency = forms.RegexField(
        r"^[A-Za-z]{3}$",
        label=_("Currency"),
        strip=True,
        help_text=_("A three-letter code, such as EUR. It labels every cost; nothing is converted."),
        error_messages={"invalid": _("Give a three-letter code, such as EUR or USD.")},
    )
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=_time_zones)

    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()


class RoleForm(forms.Form):
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)


class MemberForm(RoleForm):
    username = UsernameField(label=_("Username"), max_length=150, validators=[User.username_validator])
    password = forms.CharField(
        label=_("First password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        validators=[password_validation.validate_password],
        help_text=_("Only for someone with no account yet. They can change it after signing in."),
    )
    field_order = ["username", "role", "password"]


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
    read_only = forms.BooleanField(label=_("Read only"), required=False)
