"""The settings that operators change at run time, under Dataverse's names."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from apps.core import limits
from apps.core.errors import Invalid, NotFound, quoted
from apps.core.models import Setting
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import site_cached
from apps.core.text import parse_boolean

T = TypeVar("T")

IMAGE_ADDRESS = r"(?i:https?)://\S+|[^\s:]+"  # never a script

KNOWN: dict[str, "SiteSetting[Any]"] = {}


@site_cached
def stored_settings() -> Mapping[str, str]:
    return dict(Setting.objects.order_by("name").values_list("name", "value"))


@dataclass(frozen=True)
class SiteSetting(Generic[T]):
    """A setting that has an effect. Call it for its value. `parse` also guards what may be stored."""

    name: str
    default: T
    parse: Callable[[str, str], T]

    def __post_init__(self) -> None:
        KNOWN[self.name] = self

    def __call__(self) -> T:
        text = stored_settings().get(self.name)
        return self.default if text is None else self.parse(self.name, text)


def _text(name: str, text: str) -> str:
    return text.strip()


def _verbatim(name: str, text: str) -> str:
    return text


def _boolean(name: str, text: str) -> bool:
    return parse_boolean(text, what=name)


def _matching(pattern: str, wanted: str) -> Callable[[str, str], str]:
    def parse(name: str, text: str) -> str:
        if not re.fullmatch(pattern, text.strip()):
            raise Invalid(f"{name} must be {wanted}, not {quoted(text)}.")
        return text.strip()

    return parse


def _paths(name: str, text: str) -> tuple[str, ...]:
    """`admin`, `/api/admin/` and `api/v1/admin` all mean the same. `/api/` becomes the empty path: everything."""
    return tuple(re.sub(r"^api(/v1)?(/|$)", "", part.strip("/")) for part in text.replace(",", " ").split())


def _months(name: str, text: str) -> int:
    return int(_matching(r"-1|[0-9]{1,4}", "a number of months, 0 for no embargoes or -1 for no limit")(name, text))


def _count(name: str, text: str) -> int:
    return int(_matching(r"[0-9]{1,18}", "a whole number")(name, text))


BUILTIN_USERS_KEY = SiteSetting("BuiltinUsers.KEY", "", _text)
ALLOW_TOKEN_LOOKUP = SiteSetting(":AllowApiTokenLookupViaApi", True, _boolean)
PUBLISH_POPUP_TEXT = SiteSetting(":DatasetPublishPopupCustomText", "", _text)
EXCLUDE_EMAIL = SiteSetting(":ExcludeEmailFromExport", False, _boolean)
MAX_UPLOAD_BYTES = SiteSetting(":MaxFileUploadSizeInBytes", limits.UPLOAD_BYTES, _count)
ZIP_UPLOAD_FILES = SiteSetting(":ZipUploadFilesLimit", limits.ZIP_MEMBERS, _count)
ZIP_DOWNLOAD_BYTES = SiteSetting(":ZipDownloadLimit", limits.ZIP_DOWNLOAD_BYTES, _count)
MAX_EMBARGO_MONTHS = SiteSetting(":MaxEmbargoDurationInMonths", -1, _months)
API_TERMS = SiteSetting(":ApiTermsOfUse", "There are no API Terms of Use for this Dataverse installation.", _text)
PID_AUTHORITY = SiteSetting(
    ":Authority", "10.5072", _matching(r"10(\.[0-9]{1,9}){1,4}", "a DOI prefix such as 10.5072")
)
PID_SHOULDER = SiteSetting(":Shoulder", "FK2/", _matching(r"([\w.-]{1,20}/?)?", "a short word such as FK2/"))
OAI_ENABLED = SiteSetting(":OAIServerEnabled", True, _boolean)
SYSTEM_EMAIL = SiteSetting(
    ":SystemEmail", "", _matching(r"([^<>@]*<)?[^\s<>@]+@[\w-]+(\.[\w-]+)+>?", "an email address")
)
BLOCKED_ENDPOINTS = SiteSetting[tuple[str, ...]](":BlockedApiEndpoints", (), _paths)
BLOCKED_POLICY = SiteSetting(
    ":BlockedApiPolicy",
    "localhost-only",
    _matching("localhost-only|unblock-key|drop|allow", "localhost-only, unblock-key, drop or allow"),
)
BLOCKED_KEY = SiteSetting(":BlockedApiKey", "", _text)
INSTALLATION_NAME = SiteSetting(":InstallationName", "", _text)
INSTALLATION_DESCRIPTION = SiteSetting(":InstallationDescription", "", _verbatim)
LOGO = SiteSetting(
    ":LogoCustomizationFile", "", _matching(f"({IMAGE_ADDRESS})?", "an http or https address, or a path")
)
ABOUT_TEXT = SiteSetting(":AboutText", "", _verbatim)
INTRO_TEXT = SiteSetting(":IntroText", "", _verbatim)
CUSTOM_CSS = SiteSetting(":CustomCss", "", _verbatim)
HOMEPAGE_LAYOUT = SiteSetting(":HomePageLayout", "1", _matching("[123]", "1, 2 or 3"))

PUBLIC = {PUBLISH_POPUP_TEXT.name}


def all_settings(principal: Principal) -> Mapping[str, str]:
    require_superuser(principal)
    return stored_settings()


def read_setting(principal: Principal, name: str) -> str:
    if name not in PUBLIC:
        require_superuser(principal)
    value = stored_settings().get(name)
    if value is None:
        raise NotFound(f"Setting {name} not found")
    return value
