from apps.community.admin import discussions, organizations, reuses, topics

__all__ = ["discussions", "organizations", "reuses", "topics"]
