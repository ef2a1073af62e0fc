from django.apps import AppConfig


class HarvestingConfig(AppConfig):
    name = "apps.harvesting"

    def ready(self) -> None:
        from apps.core.events import PROJECTIONS
        from apps.harvesting.changes import note_change

        if note_change not in PROJECTIONS:
            PROJECTIONS.append(note_change)
