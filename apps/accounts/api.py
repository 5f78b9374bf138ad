"""The one access rule for the API: a token reaches its own plant and no other."""

from typing import Any, cast

from django.db.models import QuerySet
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from apps.accounts.models import ApiToken, Plant, Role, Scope, User
from apps.accounts.tokens import find_token

# The routes, by name, to which a CMMS's token may POST.
_CMMS_WRITES = (
    "order-list",
    "import-list",
    "import-confirm",
    "api-meter-readings-list",
    "api-changes-acknowledge",
)


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        token = find_token(secret.strip())
        if token is None:
            raise exceptions.AuthenticationFailed("The token is unknown, expired or revoked.")
        token.member.role = (
            token.role
        )  # For this request only, so that every check of the role obeys the scope.
        return token.member.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class _TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def may_write(token: ApiToken) -> bool:
    return token.role != Role.VIEWER and token.scope != Scope.CMMS


class MemberPermission(permissions.BasePermission):
    message = "This needs a token that may write, of an engineer or a higher role."

    def has_permission(self, request: Request, view: Any) -> bool:
        token = request.auth
        if not isinstance(token, ApiToken):
            return False
        if request.method in permissions.SAFE_METHODS:
            return True
        if token.scope == Scope.CMMS and token.role != Role.VIEWER:
            self.message = "A CMMS's token may only read, send orders and readings, and acknowledge changes."
            return request.method == "POST" and view.request.resolver_match.url_name in _CMMS_WRITES
        return may_write(token)


class PlantAPI:
    """List this first among the bases of every API view. It narrows `queryset` to the token's plant."""

    request: Any

    @property
    def plant(self) -> Plant:
        return cast(ApiToken, self.request.auth).plant

    @property
    def user(self) -> User:
        return cast(ApiToken, self.request.auth).member.user

    def get_queryset(self) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().get_queryset()  # type: ignore[misc]
        if getattr(self, "swagger_fake_view", False):  # The schema is built with no token.
            return rows.none()
        return rows.filter(plant=self.plant)
