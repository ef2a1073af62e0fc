from django.apps import AppConfig


class CommunityConfig(AppConfig):
    name = "apps.community"

    def ready(self) -> None:
        from apps.community.activities.recording import note_activity
        from apps.core.events import PROJECTIONS

        if note_activity not in PROJECTIONS:
            PROJECTIONS.append(note_activity)
