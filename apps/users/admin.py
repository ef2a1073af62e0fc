from collections.abc import Sequence
from dataclasses import fields as fields_of
from functools import partial
from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import LinesField, ServiceForm, Values, password_field
from apps.core.admin_support.links import link, link_to, list_url, page_url
from apps.core.admin_support.lists import Section, choice_filter
from apps.core.admin_support.operations import Operation, OperationForm, Secret, deletion
from apps.core.admin_support.panels import Panel
from apps.core.admin_support.pickers import ASSIGNEE
from apps.core.errors import Invalid
from apps.core.principal import Principal
from apps.users import providers
from apps.users.models import BUILTIN_PROVIDER, ApiToken, AuthProvider, Factory, User
from apps.users.services import Profile, create_user, set_active, set_password, set_superuser, update_profile
from apps.users.tokens import delete_token, main_token, recreate_token, revoke_token

PROFILE = tuple(field.name for field in fields_of(Profile))
STANDING = ("is_superuser", "is_active", "is_pending")
TOKEN_TIMES = ("created_at", "expires_at", "last_used_at")


class UserForm(ServiceForm):
    new_password = password_field("Password", required=False, help_text="Without one, only an API token works.")


class PasswordForm(OperationForm):
    password = password_field("New password")
    again = password_field("The same again")


def _set_password(principal: Principal, user: User, *, password: str, again: str) -> None:
    if password != again:
        raise Invalid("The two passwords differ.")
    set_password(principal, user, password)


def _recreate_token(principal: Principal, user: User) -> Secret:
    return Secret(f"The new API token of {user}", recreate_token(principal, user).value)


def _providers() -> dict[str, Q]:
    return {key: Q(provider_id=key) for key in AuthProvider.objects.order_by("pk").values_list("key", flat=True)}


@admin.register(User)
class UserAdmin(ServiceAdmin[User]):
    section = Section.ACCESS
    list_display = ("username", "name", "email", "affiliation", "provider_id", "is_superuser", "is_active")
    list_filter = ("is_superuser", "is_active", choice_filter("provider", _providers))
    search_fields = ("username", "first_name", "last_name", "email", "affiliation")
    search_help_text = "By username, name, email address or affiliation."
    offered_as, known_by = (ASSIGNEE,), "username"
    form = UserForm
    fields = (*PROFILE, "about", *STANDING, "signs_in_through", "api_token", "created_at", "activity")
    add_fields = (*PROFILE, "new_password", "is_superuser")
    edit_fields = tuple(name for name in PROFILE if name != "username")
    # Buttons and not checkboxes, so that saving a form that was open for long restores nobody's powers.
    operations = (
        Operation(
            "Set password",
            _set_password,
            "This also signs the user out of these pages. Their API tokens stay.",
            form=PasswordForm,
            applies=lambda user: user.provider_id == BUILTIN_PROVIDER,
        ),
        Operation(
            "Recreate token",
            _recreate_token,
            "The present API token stops working. The next page shows the new one.",
            applies=lambda user: user.is_active,
        ),
        deletion(
            delete_token,
            "It stops working at once.",
            label="Delete token",
            applies=lambda user: main_token(user).exists(),
        ),
        Operation(
            "Make superuser",
            partial(set_superuser, superuser=True),
            "A superuser holds every permission everywhere, and can use these pages.",
            applies=lambda user: user.is_active and not user.is_superuser,
        ),
        Operation(
            "Remove superuser",
            partial(set_superuser, superuser=False),
            "The user keeps only what their roles give them.",
            applies=lambda user: user.is_superuser,
            destructive=True,
        ),
        Operation(
            "Deactivate",
            partial(set_active, active=False),
            "A deactivated user cannot sign in, and loses their API tokens. Their roles are kept for their return.",
            applies=lambda user: user.is_active,
            in_bulk=True,
            destructive=True,
        ),
        Operation(
            "Reactivate",
            partial(set_active, active=True),
            "The user can sign in again, with the roles that they had.",
            applies=lambda user: not user.is_active,
            in_bulk=True,
        ),
    )

    def create(self, principal: Principal, values: Values) -> User:
        profile = Profile(**{name: values[name] for name in PROFILE})
        return create_user(principal, profile, password=values["new_password"], superuser=values["is_superuser"])

    def update(self, principal: Principal, obj: User, values: Values) -> None:
        update_profile(principal, obj, Profile(username=obj.username, **values))

    def matching(self, word: str) -> Q:
        return super().matching(word.removeprefix("@"))

    def choice(self, obj: User) -> tuple[str, str]:
        return obj.identifier, f"{obj} ({obj.display_name}, {obj.email})"

    def panels(self, obj: User) -> Sequence[Panel]:
        tokens = Panel("API tokens", "users.ApiToken", {"user_id": obj.pk}, ("called", *TOKEN_TIMES))
        return [*assignee_panels(obj.identifier), tokens]

    @admin.display(ordering="last_name")
    def name(self, user: User) -> str:
        return user.display_name

    def signs_in_through(self, user: User) -> str:
        return f"{user.provider_id}, as {user.persistent_id}"

    @admin.display(description="API token")
    def api_token(self, user: User) -> str:
        token = main_token(user).first()
        if token is None or token.expires_at is None:
            return "None"
        return f"{'Expires' if token.expires_at > timezone.now() else 'Expired'} on {token.expires_at:%Y-%m-%d}"

    def activity(self, user: User) -> str:
        times = [f"{at:%Y-%m-%d}" if at else "never" for at in (user.last_login, user.last_api_use)]
        return link(list_url("core.Event", actor=user.identifier), "Last sign-in: {}. Last API call: {}".format(*times))


@admin.register(ApiToken)
class TokenAdmin(ServiceAdmin[ApiToken]):
    list_display = fields = ("called", "owner", *TOKEN_TIMES)
    list_select_related = ("user",)
    search_fields = ("name", "user__username")
    narrow_by = ("user_id",)
    has_events = False  # they are in their user's history
    operations = (deletion(revoke_token, "It stops working at once.", label="Revoke", in_bulk=True),)

    @admin.display(description="name")
    def called(self, token: ApiToken) -> str:
        return token.name or "(the main token)"

    def owner(self, token: ApiToken) -> str | None:
        return link_to(token.user)


def assignee_panels(identifier: str) -> list[Panel]:
    """The roles and the groups of a user or of a group."""
    grant = page_url("roles.Assignment", "add", assignee=identifier)
    join = page_url("groups.Membership", "add", member=identifier)
    return [
        Panel("Roles", "roles.Assignment", {"assignee": identifier}, ("role", "on", "revoke"), "Grant a role", grant),
        Panel("Member of", "groups.Membership", {"member": identifier}, ("group", "remove"), "Add to a group", join),
    ]


class ProviderForm(ServiceForm):
    settings = LinesField(
        label="Options",
        required=False,
        help_text="One 'name: value' on each line. "
        + " ".join(f"For {factory}: {', '.join(names)}." for factory, names in providers.OPTIONS.items() if names),
    )
    client_secret = password_field("Client secret", required=False, help_text="For oidc. Left empty, it stays.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["settings"] = list(filter(None, providers.shown_factory_data(self.instance).split(" | ")))

    def clean_key(self) -> Any:
        return self.unused("key")

    def clean_client_secret(self) -> Any:
        if "|" in self.cleaned_data["client_secret"]:
            raise ValidationError("A secret cannot hold '|', which separates options.")
        return self.cleaned_data["client_secret"]


@admin.register(AuthProvider)
class ProviderAdmin(ServiceAdmin[AuthProvider]):
    section = Section.SITE
    list_display = ("key", "kind", "title", "enabled")
    ordering = ("pk",)
    form = ProviderForm
    add_fields = ("key", "factory", "title", "subtitle", "settings", "client_secret", "enabled")
    fields = ("key", "kind", *add_fields[2:])
    edit_fields = ("title", "subtitle", "settings", "client_secret")
    operations = (
        Operation(
            "Enable",
            partial(providers.set_enabled, enabled=True),
            "Its users can sign in.",
            applies=lambda provider: not provider.enabled,
        ),
        Operation(
            "Disable",
            partial(providers.set_enabled, enabled=False),
            "Nobody can sign in through it, neither to the API nor to these pages. API tokens keep working.",
            applies=lambda provider: provider.enabled,
            destructive=True,
        ),
        deletion(
            lambda principal, provider: providers.delete_provider(principal, provider.key),
            "Nobody can sign in through it. Its users' accounts stay, for a later provider of the same id.",
        ),
    )

    def create(self, principal: Principal, values: Values) -> AuthProvider:
        options, secret = values.pop("settings"), values.pop("client_secret")
        data = " | ".join([*options, f"clientSecret: {secret}"] if secret else options)
        return providers.save_provider(principal, providers.ProviderDetails(**values, factory_data=data))

    def update(self, principal: Principal, obj: AuthProvider, values: Values) -> None:
        self.create(principal, values | {"key": obj.key, "factory": obj.factory, "enabled": obj.enabled})

    def kind(self, provider: AuthProvider) -> str:
        return str(Factory(provider.factory).label)
