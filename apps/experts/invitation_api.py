from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import PlantAPI, may_write
from apps.experts import invitations
from apps.experts.models import Invitation
from apps.web.api import StrictInput, checked
from apps.web.problems import conflicts


class InvitationSerializer(serializers.Serializer[Invitation]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    email = serializers.CharField(allow_blank=True)
    state = serializers.CharField(help_text="valid, expired or revoked.")
    link = serializers.SerializerMethodField(help_text="Null unless it is valid and the token may write.")
    expires_at = serializers.DateTimeField()
    sent_at = serializers.DateTimeField(allow_null=True)

    def get_link(self, invitation: Invitation) -> str | None:
        request = self.context["request"]
        shown = invitation.state == Invitation.State.VALID and may_write(request.auth)
        return invitations.link_of(invitation, request) if shown else None


class RenewalSerializer(StrictInput):
    days = serializers.IntegerField(default=invitations.USUAL_DAYS, help_text="How long the link works.")


class InvitationViewSet(PlantAPI, viewsets.ReadOnlyModelViewSet[Invitation]):
    """The links of everyone who is invited to a form. Inviting is done on the panel or worksheet."""

    queryset = Invitation.objects.select_related("plant").order_by("pk")
    serializer_class = InvitationSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, pk: Any) -> Response:
        """The link stops working. What was answered through it stays."""
        invitation = self.get_object()
        invitations.revoke(invitation, user=self.user)
        return Response(self.get_serializer(invitation).data)

    @extend_schema(request=RenewalSerializer)
    @action(detail=True, methods=["post"])
    def renew(self, request: Request, pk: Any) -> Response:
        """Let the link work for some days from now. A revoked one is replaced by a new one."""
        invitation, given = self.get_object(), checked(RenewalSerializer, request.data)
        invitations.renew(invitation, user=self.user, **given)
        return Response(self.get_serializer(invitation).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def send(self, request: Request, pk: Any) -> Response:
        """E-mail the link. 409 says why it could not go."""
        invitation = self.get_object()
        with conflicts(ValidationError):
            invitations.send(invitation, user=self.user, link=invitations.link_of(invitation, request))
        return Response(self.get_serializer(invitation).data)
