from django.apps import AppConfig


class SearchConfig(AppConfig):
    name = "apps.search"

    def ready(self) -> None:
        from apps.community.vocabularies import check_package_tags
        from apps.packages.revision import FIELD_CHECKS

        if check_package_tags not in FIELD_CHECKS:
            FIELD_CHECKS.append(check_package_tags)
