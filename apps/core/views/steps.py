"""A step of a process, declared once: its page and its API route share one form and one service."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Actor, Level
from apps.core.rules.errors import Forbidden, PortalError, Unfit
from apps.core.views.middleware import actor_of

_API_FIELDS: dict[type[forms.Field], type[serializers.Field]] = {
    forms.BooleanField: serializers.BooleanField,
    forms.DateField: serializers.DateField,
    forms.FileField: serializers.FileField,
    forms.IntegerField: serializers.IntegerField,
}


class DayField(forms.DateField):
    def __init__(self, **options: Any) -> None:
        widget = forms.DateInput(
            attrs={"type": "date", "min": "2000-01-01", "max": "2199-12-31"}, format="%Y-%m-%d"
        )
        super().__init__(widget=widget, input_formats=["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y"], **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 2000 <= value.year < 2200:
            raise forms.ValidationError(self.error_messages["invalid"])


class ParsedField(forms.CharField):
    """Text that a function reads. The function raises ValueError with the cause."""

    def __init__(self, parse: Callable[[str], Any], *, empty: Any = "", **options: Any) -> None:
        super().__init__(**options)
        self.parse, self.empty = parse, empty

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self.parse(text) if text else self.empty
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


@dataclass(frozen=True, kw_only=True)
class Step:
    name: str  # of the page's route; the API's has `api-` before it
    route: str
    api_route: str = ""  # under `api/v1/`, where it isn't the page's
    title: Any  # also the label of its buttons
    lead: Any = ""
    done: Any  # what the next page says
    is_dangerous: bool = False  # its button is red
    roles: tuple[str, ...] = ()
    level: Level = Level.APPROVER
    permitted: Callable[[Any, Actor], bool] = lambda subject, actor: True  # beyond role and level
    form: type[forms.Form] = forms.Form
    # From the actor and the route's arguments to what the step is about. It raises Http404.
    find: Callable[..., Any] | None = None
    do: Callable[..., Any]  # is given that subject, if any, the form's values by name, `by` and `at`
    # For what `do` returns, whose `get_absolute_url` is the next page. With None, `do` returns that page's
    # address, and the API answers 204.
    answer: type[serializers.Serializer] | None
    offered: Callable[[Any], bool] = lambda subject: True  # whether it has a button now
    prepare: Callable[[forms.Form, Any, Actor], None] = lambda form, subject, actor: None  # the page's form
    # Gives the page's and the API's form the choices and fields that depend on the actor or on stored data.
    complete: Callable[[Any, Actor], None] = lambda form, actor: None
    initial: Callable[[QueryDict], dict[str, Any]] = lambda query: {}  # from the page's address
    back: str = ""  # the name of the route to go back to, for a step without a subject
    api_base: type[APIView] = APIView  # for an API route that also answers GET
    template: str = "core/step.html"

    def subjects(self, actor: Actor, arguments: Mapping[str, Any]) -> list[Any]:
        found = [self.find(actor, **arguments)] if self.find else []
        actor.require(self.level, "take this step", *self.roles)
        if not self.permitted(next(iter(found), None), actor):
            raise Forbidden(f"This step is not for {actor} to take.")
        return found

    def routes(self) -> list[URLPattern]:
        def page(request: HttpRequest, **arguments: Any) -> HttpResponse:
            return _page(self, request, arguments)

        return [
            path(self.route, page, name=self.name),
            path(
                f"api/v1/{self.api_route or self.route}", _api_view(self).as_view(), name=f"api-{self.name}"
            ),
        ]


def routes(*steps: Step) -> list[URLPattern]:
    return [route for step in steps for route in step.routes()]


def buttons(steps: Iterable[Step], subject: Any, actor: Actor, *arguments: Any) -> list[dict[str, Any]]:
    """The steps that this actor can take next, for `core/step_buttons.html`."""
    return [
        {"label": step.title, "url": reverse(step.name, args=arguments)}
        for step in steps
        if actor.level >= step.level
        and (not step.roles or actor.has_role(*step.roles))
        and step.permitted(subject, actor)
        and step.offered(subject)
    ]


def attempt(form: forms.Form, do: Callable[..., Any], *subjects: Any, **context: Any) -> Any:
    """What the service returns, or None once the form holds its refusal."""
    if form.is_valid():
        try:
            return do(*subjects, **form.cleaned_data, **context)
        except Forbidden:
            raise
        except PortalError as error:
            form.add_error(
                error.field if isinstance(error, Unfit) and error.field in form.fields else None, str(error)
            )
    return None


def _page(step: Step, request: HttpRequest, arguments: Mapping[str, Any]) -> HttpResponse:
    actor = actor_of(request)
    subjects = step.subjects(actor, arguments)
    subject = next(iter(subjects), None)
    if request.method == "POST":
        form = step.form(request.POST, request.FILES)
    else:
        form = step.form(initial=step.initial(request.GET))
    step.complete(form, actor)
    step.prepare(form, subject, actor)
    if result := attempt(form, step.do, *subjects, by=actor, at=timezone.now()):
        messages.success(request, step.done)
        return redirect(result)
    return render(request, step.template, {"step": step, "subject": subject, "form": form})


def bound(form: type[forms.Form], request: Request) -> forms.Form:
    """A form with the values of a JSON or multipart request."""
    if not isinstance(request.data, Mapping):
        raise exceptions.ValidationError("Send a JSON object.")
    values = {name: value for name, value in request.data.items() if value is not None}
    for name, value in values.items():
        field = form.base_fields.get(name)
        if field is None:
            raise exceptions.ValidationError({ascii(name)[1:-1]: "This step has no such field."})
        if isinstance(value, list | dict) or re.search("[\ud800-\udfff]", str(value)):
            raise exceptions.ValidationError({name: "Give one number, or one text."})
        if isinstance(field, forms.BooleanField):
            values[name] = _boolean(name, value)
        else:
            values[name] = str(value)
    return form(values, request.FILES)


def _boolean(name: str, value: Any) -> bool:
    """A checkbox would take "no" and "0" for a tick."""
    try:
        return serializers.BooleanField().to_internal_value(value)
    except exceptions.ValidationError as error:
        raise exceptions.ValidationError({name: error.detail}) from None


def refusal(form: forms.Form) -> exceptions.ValidationError:
    found = {name: list(map(str, errors)) for name, errors in form.errors.items()}
    return exceptions.ValidationError(
        {name.replace("__all__", "detail"): texts for name, texts in found.items()}
    )


def described(name: str, form: type[forms.Form]) -> Any:
    """The form as OpenAPI shows it."""
    fields: dict[str, serializers.Field] = {}
    for key, field in form.base_fields.items():
        options: dict[str, Any] = {
            "required": field.required,
            "label": field.label,
            "help_text": field.help_text,
        }
        kind = next(
            (own for kind, own in _API_FIELDS.items() if isinstance(field, kind)), serializers.CharField
        )
        if isinstance(field, forms.ChoiceField) and field.choices:
            options["help_text"] = ", ".join(str(value) for value, _ in field.choices)  # type: ignore[union-attr]
        fields[key] = kind(**options)
    return inline_serializer(name.title().replace("-", ""), fields) if fields else None


def _api_view(step: Step) -> type[APIView]:
    success = {200: step.answer} if step.answer else {204: None}

    class StepRoute(step.api_base):  # type: ignore[name-defined]
        @extend_schema(
            operation_id=step.name.replace("-", "_"),
            summary=step.title,
            description=step.lead,
            request=described(step.name, step.form),
            responses={**success, 400: api.ErrorsSerializer, 403: api.ErrorsSerializer},
        )
        def post(self, request: Request, **arguments: Any) -> Response:
            actor = api.actor(request)
            subjects = step.subjects(actor, arguments)
            form = bound(step.form, request)
            step.complete(form, actor)
            if result := attempt(form, step.do, *subjects, by=actor, at=timezone.now()):
                return Response(step.answer(result).data) if step.answer else Response(status=204)
            raise refusal(form)

    return StepRoute
