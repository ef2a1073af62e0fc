"""Mails the news on their dashboards to the users who asked for that."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from apps.community.activities.dashboard import news
from apps.community.activities.streams import load_activities
from apps.community.models.activities import SUBJECT_FIELDS, Activity, MailedActivity
from apps.core.mail import require_mail, send_later
from apps.core.principal import Principal, require_superuser
from apps.users.authentication import acting_as
from apps.users.models import User

MAILED_DAYS = 2
PER_MESSAGE = 10_000
LISTED = 20


def mail_news(principal: Principal) -> int:
    """Queue one message for each user who has news that they have neither seen nor been sent. Returns how many."""
    require_superuser(principal)
    require_mail()
    since = timezone.now() - timedelta(days=MAILED_DAYS)
    # A day later than they could matter, in case an earlier run is still going.
    MailedActivity.objects.filter(activity__at__lt=since - timedelta(days=1)).delete()
    first = Activity.objects.filter(at__gte=since).order_by("at").values_list("pk", flat=True).first()
    if first is None:
        return 0
    recent = Q(pk__gte=first, at__gte=since)
    return sum(_mail_to(pk, recent) for pk in list(_subscribers().values_list("pk", flat=True)))


@transaction.atomic
def _mail_to(user_id: int, recent: Q) -> bool:
    """The lock makes a second run wait, and then find these activities mailed."""
    user = _subscribers().select_for_update(no_key=True).filter(pk=user_id).first()
    if user is None:
        return False
    mailed = MailedActivity.objects.filter(user=user, activity=OuterRef("pk"))
    ids = news(acting_as(user)).only(recent & ~Q(Exists(mailed))).ids(PER_MESSAGE)
    if ids:
        MailedActivity.objects.bulk_create(MailedActivity(user=user, activity_id=pk) for pk in ids)
        subject = f"{len(ids)} new activit{pluralize(len(ids), 'y,ies')} at {settings.SITE_URL}"
        send_later([user.email], subject, _body(ids))
    return bool(ids)


def _subscribers() -> QuerySet[User]:
    return User.objects.filter(activity_mail=True, is_active=True, is_pending=False).exclude(email="")


def _body(ids: list[int]) -> str:
    lines = [_line(activity) for activity in load_activities(ids[:LISTED])]
    more = [f"And {len(ids) - LISTED} more."] if len(ids) > LISTED else []
    ending = f"To stop these messages, turn off activity notifications in your profile at {settings.SITE_URL}."
    return "\n".join([*lines, *more, "", ending, ""])


def _line(activity: Activity) -> str:
    kind, title = SUBJECT_FIELDS[type(activity.subject)], " ".join(activity.title.split())[:200]
    return f'{activity.at:%Y-%m-%d %H:%M} UTC: {activity.change} {kind} "{title}", by {activity.actor}'
