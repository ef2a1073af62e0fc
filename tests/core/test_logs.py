import io
import logging

import pytest

from apps.core.logs import RedactingFormatter


@pytest.fixture
def log(monkeypatch):
    """What the configured handler writes."""
    [handler] = [h for h in logging.getLogger().handlers if isinstance(h.formatter, RedactingFormatter)]
    monkeypatch.setattr(handler, "stream", io.StringIO())
    return handler.stream


def test_a_token_in_a_traceback_is_not_logged(admin, guest, log, monkeypatch):
    def fail(principal, reference):
        raise RuntimeError(f"failed for {admin.token.upper()}")

    monkeypatch.setattr("apps.native_api.resources.dataverses.access_dataverse", fail)
    assert guest.get("dataverses/root", params={"key": admin.token}).status_code == 500
    assert "failed for [redacted]" in log.getvalue()
    assert admin.token not in log.getvalue().lower()


def test_secrets_in_an_address_are_not_logged_by_any_library(log):
    logging.getLogger("gunicorn.error").error("Error handling %s", "/api/builtin-users?password=hunter2&key=abc&a=1")
    assert log.getvalue().endswith("/api/builtin-users?password=[redacted]&key=[redacted]&a=1\n")
