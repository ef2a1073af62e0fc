"""Holds a model instance to its fields' rules, and reports every problem as one domain error."""

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.validators import RegexValidator
from django.db.models import Model

from apps.core.errors import Invalid

ALIAS = RegexValidator(r"\A[A-Za-z0-9_-]+\Z", "Use letters, digits, '_' and '-' only.")
NOT_A_NUMBER = RegexValidator(
    r"\A[0-9]+\Z", "It cannot be a number, which would be taken for an id.", inverse_match=True
)


def check_fields(instance: Model) -> None:
    """Relations and uniqueness are left to the database, which alone can judge them under concurrency."""
    unchecked = [field.name for field in instance._meta.fields if field.is_relation or not field.editable]
    try:
        instance.full_clean(exclude=unchecked, validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        raise Invalid(
            *(
                message if name == NON_FIELD_ERRORS else f"{name.replace('_', ' ').capitalize()}: {message}"
                for name, messages in error.message_dict.items()
                for message in messages
            )
        ) from None
