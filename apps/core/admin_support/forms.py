"""Forms that only read what was typed. The rules are the services'."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from apps.core.errors import DomainError

Values = dict[str, Any]


class ServiceForm(forms.ModelForm[Any]):
    """Its instance stays as it is stored."""

    refusal: DomainError | None = None

    def clean(self) -> Values:
        if self.refusal:
            raise ValidationError(list(self.refusal.problems))
        # A browser sends every line break as CRLF.
        return {
            name: value.replace("\r\n", "\n") if isinstance(value, str) else value
            for name, value in self.cleaned_data.items()
        }

    def _post_clean(self) -> None:
        """Django would copy the values to the instance here, and check its constraints."""

    def unused(self, name: str) -> Any:
        """The field's value, unless an object has it. For adding through a service that would replace that one."""
        value = self.cleaned_data[name]
        if type(self.instance)._default_manager.filter(**{name: value}).exists():
            raise ValidationError(f"{value} exists already. Open it from the list to change it.")
        return value


class LinesField(forms.CharField):
    """A list of texts, one on each line."""

    widget = forms.Textarea(attrs={"rows": 3, "class": "vLargeTextField"})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return [line.strip() for line in (value or "").splitlines() if line.strip()]

    def clean(self, value: Any) -> Any:
        self.run_validators(value)  # as one text, in which a NUL shows
        return super().clean(value)


def password_field(label: str, *, required: bool = True, help_text: str = "") -> forms.CharField:
    """Never sent back to the browser, nor filled by it with the operator's own password."""
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password", "class": "vTextField"})
    return forms.CharField(label=label, required=required, help_text=help_text, strip=False, widget=widget)


def checkboxes(choices: Any = (), **options: Any) -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple(attrs={"class": "checkboxes"})
    return forms.MultipleChoiceField(choices=choices, widget=widget, **options)
