from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import BaseUserCreationForm, PasswordChangeForm, SetPasswordForm, UsernameField
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Role, Scope, User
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
    email = forms.EmailField(
        label=_("E-mail address"),
        required=False,
        max_length=254,
        help_text=_("Optional, and only for a new account. A link to reset the password can be sent there."),
    )
    field_order = ["username", "role", "password", "email"]


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What is it for?"), max_length=100)
    scope = forms.TypedChoiceField(
        label=_("What may it do?"), choices=Scope.choices, required=False, empty_value=Scope.OWNER
    )
    read_only = forms.BooleanField(label=_("Read only"), required=False)
    days = forms.IntegerField(
        label=_("Expires after (days)"),
        required=False,
        min_value=1,
        max_value=3650,
        help_text=_("If blank, it works until it is revoked."),
    )


class _PlainHelp(forms.Form):
    """One sentence in place of Django's list of password rules."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _PASSWORD_HELP
        self.fields["new_password2"].help_text = ""


class NewPasswordForm(SetPasswordForm, _PlainHelp):
    pass


class ChangePasswordForm(PasswordChangeForm, _PlainHelp):
    pass


class ForgottenForm(forms.Form):
    email = forms.EmailField(label=_("E-mail address"), max_length=254)


class OwnPasswordForm(forms.Form):
    """Whoever finds a browser signed in must not be able to make a way back in."""

    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError(_("This is not your password."))


class EmailForm(OwnPasswordForm):
    email = forms.EmailField(label=_("E-mail address"), max_length=254, required=False)
    field_order = ["email", "password"]
