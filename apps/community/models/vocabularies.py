import uuid

from django.db import models

from apps.core import limits


class Vocabulary(models.Model):
    """A closed list of tags. A free tag has no row: it is a keyword of the datasets that have it."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    name = models.CharField(max_length=limits.VOCABULARY_NAME_CHARACTERS, unique=True)

    class Meta:
        verbose_name_plural = "vocabularies"

    def __str__(self) -> str:
        return self.name


class VocabularyTag(models.Model):
    vocabulary = models.ForeignKey(Vocabulary, models.CASCADE, related_name="tags", db_index=False)
    name = models.CharField(max_length=limits.VOCABULARY_NAME_CHARACTERS)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["vocabulary", "name"], name="vocabulary_tag_once")]

    def __str__(self) -> str:
        return self.name
