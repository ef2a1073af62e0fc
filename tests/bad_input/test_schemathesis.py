"""Requests that Schemathesis generates from the OpenAPI schema, valid and not, aimed at things that exist."""

from contextlib import suppress

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from dataverse_py.wsgi import application
from tests.permissions.test_routes import rolled_back


def existing(names):
    return {
        "dataverse": [names["lab"], names["annex"]],
        "dataset": [names["draft"], names["revised"], names["public_package"]],
        "file": [names["draft_file"], names["public_table"], names["restricted_file"]],
        "version": [":draft", ":latest", "1.0"],
        "org": [names["lab"]],
    }


@pytest.fixture(scope="module")
def operations(world):
    schema = schemathesis.openapi.from_wsgi("/api/openapi?format=json", application)
    schema.config.generation.update(with_security_parameters=False)
    return [found.ok() for found in schema.get_all_operations()]


def send_generated(operation, mode, world, examples):
    real, statuses = existing(world.names), []
    chosen = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in real.items()})

    @seed(0)
    @settings(
        max_examples=3 * examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), chosen, st.integers(0, 4))
    def send(case, things, dice):
        if dice < 4:
            case.path_parameters = {name: things.get(name, one) for name, one in (case.path_parameters or {}).items()}
        with rolled_back():
            answer = case.call(headers={"X-Dataverse-key": world.callers["superuser"].token})
        statuses.append(answer.status_code)
        assert answer.status_code < 500, f"{case.method} {answer.request.url} {case.body!r}"

    with suppress(Unsatisfiable, pytest.skip.Exception):  # an operation with no input has no wrong one
        send()
    return statuses


@pytest.mark.parametrize("mode", GenerationMode, ids=lambda mode: mode.value)
@pytest.mark.parametrize("share", range(4))
def test_no_generated_request_is_a_server_error(world, db, operations, examples, mode, share):
    sent = [send_generated(operation, mode, world, examples) for operation in operations[share::4]]
    assert sum(map(bool, sent)) > len(sent) / 2
    assert {200, 400} <= {status for statuses in sent for status in statuses}
