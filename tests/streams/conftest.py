from tests.permissions.test_routes import world  # noqa: F401
