"""Mail through a real SMTP server."""

import email
import email.policy
import re
import socket

import httpx
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.core.exceptions import ImproperlyConfigured

from dataverse_py.environment import mail_server
from tests.support.api import PASSWORD
from tests.support.ckan import Ckan
from tests.support.servers import wait_until


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def smtp():
    """Its address with the credentials that it demands, and what it has received."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"site@example.org", b"p/w:@ +1"))

    inbox = Inbox()
    server = Controller(inbox, "127.0.0.1", port, authenticator=check, auth_required=True, auth_require_tls=False)
    server.start()
    yield f"smtp://site%40example.org:p%2Fw%3A%40%20+1@127.0.0.1:{port}", inbox
    server.stop()


@pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS", "ignore:Session.login_data")
def test_an_invitation_arrives_and_its_link_works(smtp, fresh):
    url, inbox = smtp
    fresh.environment |= {"DATAVERSE_EMAIL_URL": url, "DATAVERSE_EMAIL_FROM": "data@example.org"}
    site = Ckan(fresh.start().admin)
    site.config_option_update(**{"ckan.site_title": "Marées\nBcc: other@example.org"})
    site.user_invite(email="newcomer@example.org", group_id=site.api.create_dataverse(), role="member")
    (message,) = wait_until(lambda: inbox, "the invitation")
    assert (message["From"], message["To"], message["Bcc"]) == ("data@example.org", "newcomer@example.org", None)
    assert "Marées" in message["Subject"]
    link = re.search(r"http\S+", message.get_content())[0]
    assert httpx.post(link, data={"password": PASSWORD, "again": PASSWORD}, trust_env=False).status_code == 200
    assert link.partition("=")[2] not in fresh.log


@pytest.mark.parametrize(("scheme", "switches"), [("smtp", []), ("smtp+tls", ["TLS"]), ("smtp+ssl", ["SSL"])])
def test_the_scheme_chooses_the_encryption(monkeypatch, scheme, switches):
    monkeypatch.setenv("DATAVERSE_EMAIL_URL", f"{scheme}://mail.example.org:2525")
    server = mail_server()
    assert (server["EMAIL_HOST"], server["EMAIL_PORT"]) == ("mail.example.org", 2525)
    assert [name for name in ("TLS", "SSL") if server.get(f"EMAIL_USE_{name}")] == switches


@pytest.mark.parametrize(
    "url", ["mail.example.org", "smtp://me:hunter2/@example.org:25", "smtp://me:hunter2@example.org:99999"]
)
def test_a_wrong_address_is_named_without_its_password(monkeypatch, url):
    monkeypatch.setenv("DATAVERSE_EMAIL_URL", url)
    with pytest.raises(ImproperlyConfigured, match="DATAVERSE_EMAIL_URL") as refused:
        mail_server()
    assert "hunter2" not in str(refused.value)
