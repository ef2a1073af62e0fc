from django import template

from apps.web.branding import branding

register = template.Library()
register.simple_tag(branding)


@register.filter
def thousands(number: int) -> str:
    return f"{number:,}"
