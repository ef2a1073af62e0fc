from django import template
from django.http import HttpRequest

from apps.datasets.repositories import DatasetAccess
from apps.datasets.steps import Steps
from apps.web.deposit.posting import landing
from apps.web.protocol.errors import sign_in_address

register = template.Library()
register.simple_tag(landing)


@register.simple_tag
def sign_in_link(request: HttpRequest) -> str:
    """Back to this page, unless it is a step of signing in or out."""
    return "/login" if request.path.startswith(("/login", "/logout", "/oauth2/")) else sign_in_address(request)


@register.simple_tag
def steps_of(access: DatasetAccess) -> Steps:
    return Steps(access)
