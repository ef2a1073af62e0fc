from django.db import models


class TermTranslation(models.Model):
    term = models.TextField()
    digest = models.CharField(max_length=64)  # of the term, which may be too long for an index
    language = models.CharField(max_length=35)
    translation = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["digest", "language"], name="term_translated_once")]

    def __str__(self) -> str:
        return f"{self.term} ({self.language})"
