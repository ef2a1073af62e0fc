"""Holds a model instance to its fields' rules, and reports every problem as one domain error."""

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from apps.core.errors import Invalid


def check_fields(instance: Model) -> None:
    """Relations and uniqueness are left to the database, which alone can judge them under concurrency."""
    relations = [field.name for field in instance._meta.fields if field.is_relation]
    try:
        instance.full_clean(exclude=relations, validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        raise Invalid(
            *(
                message if name == NON_FIELD_ERRORS else f"{name.replace('_', ' ').capitalize()}: {message}"
                for name, messages in error.message_dict.items()
                for message in messages
            )
        ) from None
