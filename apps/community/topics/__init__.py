"""Topics: sets of datasets across owners. Every member may add and remove datasets, and an admin may do the rest."""

from apps.community.topics.contents import set_topics_of
from apps.community.topics.members import set_topic_member
from apps.community.topics.repositories import find_topic, topics_of

__all__ = ["find_topic", "set_topic_member", "set_topics_of", "topics_of"]
