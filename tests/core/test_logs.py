import io
import json
import logging

import pytest

from apps.core.logs import JsonFormatter, RedactingFormatter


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


@pytest.mark.parametrize(
    "secret",
    ["postgres://dataverse:hunter2@db/name", "Bearer eyJhunter2.hunter2.hunter2", "/bucket/a?X-Amz-Signature=hunter2"],
)
def test_json_is_one_line_with_no_secret_in_any_field(log, monkeypatch, secret):
    [handler] = [one for one in logging.getLogger().handlers if getattr(one, "stream", None) is log]
    monkeypatch.setattr(handler, "formatter", JsonFormatter())

    logging.getLogger("some.library").error(
        'a "quoted"\n%s', secret, exc_info=OSError(secret), extra={"fields": {"path": secret, "status": 500}}
    )

    [line] = log.getvalue().splitlines()
    entry = json.loads(line)
    assert (entry["level"], entry["logger"], entry["status"]) == ("ERROR", "some.library", 500)
    assert entry["message"].startswith('a "quoted"\n')
    assert entry["exception"].startswith("OSError: ")
    assert "hunter2" not in line
