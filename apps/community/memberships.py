"""Asking to join an organization, and changes to its members of which they are told by mail."""

from django.db import transaction
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django_filters import ChoiceFilter, FilterSet

from apps.community.models.membership_requests import MembershipRequest, Status
from apps.core.errors import Conflict, NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.filters import applied, named_by
from apps.core.mail import send_later
from apps.core.pages import dataverse_page
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.core.validation import check_fields
from apps.dataverses.models import Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.packages.members import Membership, members_of, memberships_of, remove_member, set_member
from apps.packages.organizations import require_staff
from apps.packages.profiles import Capacity
from apps.roles.rule import require_manager
from apps.tree.locking import lock_places
from apps.users.models import User
from apps.users.repositories import own_account

STAFF = (Capacity.ADMIN, Capacity.EDITOR)  # someone who may only read is a member too, but may ask for more


class AlreadyMember(Conflict):
    def __init__(self, membership: Membership) -> None:
        super().__init__(f"User {membership.user} is already an {membership.capacity} of this organization.")
        self.membership = membership


class RequestFilter(FilterSet):
    status = ChoiceFilter(choices=Status.choices)


def requests_to(principal: Principal, organization: Dataverse, given: QueryDict) -> QuerySet[MembershipRequest]:
    """The oldest first. Its admins and editors see them all, and anyone sees their own by naming themselves."""
    requests = MembershipRequest.objects.filter(organization=organization).select_related("user").order_by("pk")
    own = User.objects.none()
    if reference := given.get("user"):
        named = User.objects.filter(named_by(reference, "username"))
        requests, own = requests.filter(user__in=named), named.filter(pk=principal.user_id or 0)
    if not own.exists():
        require_staff(principal, organization)
    found: QuerySet[MembershipRequest] = applied(RequestFilter(given, requests))
    return found


def find_request(principal: Principal, organization: Dataverse, reference: str) -> MembershipRequest:
    """For those who answer it."""
    require_manager(principal, organization)
    given = as_uuid(reference)
    found = MembershipRequest.objects.filter(organization=organization, uuid=given).first() if given else None
    if found is None:
        raise NotFound("Unknown membership request id")
    return found


@transaction.atomic
def request_membership(principal: Principal, organization: Dataverse, comment: str) -> tuple[MembershipRequest, bool]:
    """Also tells whether it is new. Asking again changes the comment, and mails nobody."""
    user, organization = own_account(principal), locked_to_receive(organization)
    _refuse_staff(organization, user)
    pending = _pending(organization, user).first()
    request = pending or MembershipRequest(organization=organization, user=user)
    request.comment = comment
    check_fields(request)
    request.save()
    record_event(principal, Verb.UPDATED if pending else Verb.CREATED, request)
    if not pending:
        admins = [one for one, held in members_of([organization])[organization.pk].items() if held == Capacity.ADMIN]
        _tell(admins, organization, f"{user.display_name} ({user}) asks to join {organization.name}", comment)
    return request, not pending


@transaction.atomic
def accept_request(principal: Principal, request: MembershipRequest) -> Membership:
    """The user becomes an editor."""
    organization = _to_manage(principal, request.organization)
    _refuse_staff(organization, request.user)
    _answer(principal, request, Status.ACCEPTED)
    set_member(principal, organization, request.user, Capacity.EDITOR)
    _tell([request.user], organization, f"Your request to join {organization.name} was accepted", "You are an editor.")
    return _membership(organization, request.user)


@transaction.atomic
def refuse_request(principal: Principal, request: MembershipRequest, comment: str = "") -> None:
    organization = _to_manage(principal, request.organization)
    _answer(principal, request, Status.REFUSED, comment)
    _tell([request.user], organization, f"Your request to join {organization.name} was refused", comment)


@transaction.atomic
def add_member(principal: Principal, organization: Dataverse, user: User, capacity: str) -> Membership:
    """This also grants a request of theirs that was waiting."""
    organization = _to_manage(principal, organization)
    _refuse_staff(organization, user)
    set_member(principal, organization, user, capacity)
    for request in _pending(organization, user):
        _answer(principal, request, Status.ACCEPTED)
    _tell_another(principal, user, organization, f"You are now an {capacity} of {organization.name}")
    return _membership(organization, user)


@transaction.atomic
def change_member(principal: Principal, organization: Dataverse, user: User, capacity: str) -> Membership:
    organization = _to_manage(principal, organization)
    if _membership(organization, user).capacity != capacity:
        set_member(principal, organization, user, capacity)
        _tell_another(principal, user, organization, f"You are now an {capacity} of {organization.name}")
    return _membership(organization, user)


@transaction.atomic
def end_membership(principal: Principal, organization: Dataverse, user: User) -> None:
    """Anyone may leave, except the last admin."""
    if principal.user_id != user.pk:
        require_manager(principal, organization)
    _membership(organization, user)
    remove_member(principal, organization, user)
    _tell_another(principal, user, organization, f"You are no longer a member of {organization.name}")


def _to_manage(principal: Principal, organization: Dataverse) -> Dataverse:
    require_manager(principal, organization)
    lock_places(organization)
    return locked_to_receive(organization)


def _pending(organization: Dataverse, user: User) -> QuerySet[MembershipRequest]:
    return MembershipRequest.objects.filter(organization=organization, user=user, status=Status.PENDING)


def _answer(principal: Principal, request: MembershipRequest, status: Status, comment: str = "") -> None:
    request.refresh_from_db(fields=["status", "comment"])  # now that the organization is locked
    if request.status != Status.PENDING:
        raise Refused(f"This request has already been {request.status}.")
    request.status, request.refusal_comment, request.answered_at = status, comment, timezone.now()
    check_fields(request)
    request.save()
    record_event(principal, Verb.UPDATED, request, status=status)


def _held(organization: Dataverse, user: User) -> Membership | None:
    return next((one for one in memberships_of([organization])[organization.pk] if one.user == user), None)


def _membership(organization: Dataverse, user: User) -> Membership:
    if held := _held(organization, user):
        return held
    raise NotFound(f"User {user} is not a member of this organization.")


def _refuse_staff(organization: Dataverse, user: User) -> None:
    if (held := _held(organization, user)) and held.capacity in STAFF:
        raise AlreadyMember(held)


def _tell_another(principal: Principal, user: User, organization: Dataverse, news: str) -> None:
    if user.pk != principal.user_id:
        _tell([user], organization, news)


def _tell(users: list[User], organization: Dataverse, news: str, detail: str = "") -> None:
    body = "\n\n".join(filter(None, [f"{news}.", detail, dataverse_page(organization.alias)]))
    send_later((user.email for user in users if user.is_active), news, body)
