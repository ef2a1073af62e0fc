"""Mail about a discussion, to those who look after its subject and those who have written in it."""

from apps.community.discussions.repositories import visible_discussions
from apps.community.memberships import STAFF
from apps.community.models.discussions import Discussion
from apps.community.models.reuses import Reuse
from apps.core.mail import mail_is_set_up, send_later
from apps.core.pages import dataset_page, reuse_page
from apps.core.principal import GUEST, Principal
from apps.datasets.models import Dataset
from apps.packages.members import members_of
from apps.packages.organizations import organizations
from apps.users.authentication import acting_as
from apps.users.models import User
from apps.users.repositories import own_account


def tell_of(principal: Principal, discussion: Discussion, deed: str, comment: str) -> None:
    """Not to the principal, and not to someone who may no longer see the subject."""
    if not mail_is_set_up():
        return

    def sees(reader: Principal) -> bool:
        return visible_discussions(reader).filter(pk=discussion.pk).exists()

    subject, public = discussion.subject, sees(GUEST)
    concerned = {*_keepers(subject), *User.objects.filter(pk__in=discussion.comments.values("author_id"))}
    others = [user for user in concerned if user.is_active and user.pk != principal.user_id]
    news = f'{own_account(principal).display_name} {deed} the discussion "{discussion.title}"'
    page = reuse_page(subject.slug) if isinstance(subject, Reuse) else dataset_page(str(subject.pid))
    body = "\n\n".join(filter(None, [f"{news}.", comment, page]))
    send_later((user.email for user in others if public or sees(acting_as(user))), news, body)


def _keepers(subject: Dataset | Reuse) -> list[User]:
    owner_id = subject.organization_id if isinstance(subject, Reuse) else subject.parent_id
    if organization := organizations().filter(pk=owner_id or 0).first():
        return [user for user, capacity in members_of([organization])[organization.pk].items() if capacity in STAFF]
    return [subject.creator] if subject.creator else []
