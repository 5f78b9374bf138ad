from django import template

from apps.experts import invitations
from apps.experts.models import Invitation

register = template.Library()


@register.simple_tag(takes_context=True)
def invitation_link(context: template.Context, invitation: Invitation) -> str:
    return invitations.link_of(invitation, context["request"])
