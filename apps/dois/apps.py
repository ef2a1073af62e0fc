from django.apps import AppConfig


class DoisConfig(AppConfig):
    name = "apps.dois"

    def ready(self) -> None:
        from apps.core.events import PROJECTIONS
        from apps.dois.changes import note_change

        if note_change not in PROJECTIONS:
            PROJECTIONS.append(note_change)
