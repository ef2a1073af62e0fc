from apps.web.protocol import converters  # noqa: F401 (registers them before any route is declared)
