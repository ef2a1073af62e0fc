import socket
from importlib.metadata import version

import pytest

from tests.support.servers import Installation


@pytest.fixture
def unused(tmp_path):
    """For commands that end before they need a database."""
    return Installation(tmp_path)


def complaint(result):
    """What a failed command said, which is never a traceback."""
    assert (result.returncode, result.stdout) == (1, ""), result.stderr
    assert "Traceback" not in result.stderr
    return result.stderr


def test_token_prints_the_token_and_nothing_else(live):
    result = live.run("token", "dataverseAdmin")
    assert (result.returncode, result.stdout, result.stderr) == (0, f"{live.token}\n", "")


def test_token_names_a_user_who_does_not_exist(live):
    assert "nobody" in complaint(live.run("token", "nobody"))


def test_token_with_a_mistyped_home_folder_creates_nothing(unused):
    assert str(unused.home) in complaint(unused.run("token", "dataverseAdmin"))
    assert not unused.home.exists()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [([], "token USERNAME"), (["--version"], version("dataverse-py")), (["serve", "--help"], "--demo")],
)
def test_asking_for_help_creates_nothing(unused, arguments, said):
    result = unused.run(*arguments)
    assert (result.returncode, result.stderr) == (0, "")
    assert said in result.stdout
    assert not unused.home.exists()


def test_a_taken_port_is_reported_before_the_credentials_are_spent(unused):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Cannot listen on 127.0.0.1 port {port}" in complaint(unused.run("serve", "--port", port))
    assert not (unused.home / "db.sqlite3").exists()


@pytest.mark.parametrize(
    ("option", "value"), [("--port", 65536), ("--workers", 0), ("--grace", 0), ("--no-worker", "--demo")]
)
def test_a_bad_option_is_named(unused, option, value):
    assert option in complaint(unused.run("serve", "--port", 0, option, value))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://dataverse:hunter2@127.0.0.1/dataverse"),
        ("DATABASE_URL", "postgres://dataverse:hunter2@127.0.0.1:port/dataverse"),
        ("DATABASE_URL", "postgres://dataverse:hunter2/4@127.0.0.1/dataverse"),
        ("DATABASE_URL", "postgres://dataverse:hunter2#4@127.0.0.1/dataverse"),
        ("DATABASE_URL", "postgres://dataverse:[hunter2]@127.0.0.1/dataverse"),
        ("DATABASE_URL", "postgres://dataverse:hunter2@127.0.0.1"),
        ("DATABASE_URL", "sqlite://"),
        ("DATAVERSE_SITE_URL", "data.example.org"),
        ("DATAVERSE_SITE_URL", "https://data.example.org/dataverse"),
        ("DATAVERSE_TRUSTED_PROXIES", "proxy.example.org"),
        ("DATAVERSE_RATE_LIMIT", "100/s"),
        ("DATAVERSE_METRICS_TOKEN", "hunter2"),
        ("DATAVERSE_LOG_FORMAT", "xml"),
        ("DATAVERSE_HOME", "/dev/null/home"),
    ],
)
def test_a_bad_variable_is_named_and_a_password_in_it_is_not_shown(unused, name, value):
    unused.environment[name] = value
    said = complaint(unused.run("setup"))
    assert name in said
    assert "hunter2" not in said


def test_a_database_that_does_not_answer_is_reported_without_its_password(unused):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        unused.environment["DATABASE_URL"] = f"postgres://dataverse:hunter2@127.0.0.1:{deaf.getsockname()[1]}/dataverse"
        said = complaint(unused.run("serve", "--port", 0))
    assert "DATABASE_URL" in said
    assert "hunter2" not in said
