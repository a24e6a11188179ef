"""Starting, following, reviewing and publishing a run in the browser."""

import io
import zipfile
from decimal import Decimal

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from apps.core.models import Actor
from apps.core.rules.errors import Forbidden, PortalError
from apps.core.services import facts
from apps.core.templatetags import portal
from apps.core.views import downloads
from apps.core.views.lists import ListPage, SentenceColumn, StatusColumn, TimeColumn
from apps.core.views.middleware import actor_of
from apps.exchange.models import Message
from apps.exchange.services import archive
from apps.runs.models import Output, Run, State
from apps.runs.services import registry, running
from apps.runs.services.comparing import Comparison


class RunFilter(django_filters.FilterSet):
    title = django_filters.CharFilter(lookup_expr="icontains", label="Title")
    state = django_filters.ChoiceFilter(choices=State.choices, empty_label="Any")


class RunTable(tables.Table):
    id = tables.Column("Run")
    title = SentenceColumn(linkify=True)
    created_at = TimeColumn("Started")
    published_at = TimeColumn("Published")
    state = StatusColumn("State")

    class Meta:
        model = Run
        fields = ("id", "title", "created_at", "published_at", "state")


class RunList(ListPage):
    table_class = RunTable
    filterset_class = RunFilter
    title = "Runs"
    lead = "Every calculation. A published one never changes."
    when_empty = "Runs appear here once one is started from a month's page."


@require_POST
def start(request: HttpRequest, job: str) -> HttpResponse:
    try:
        return redirect(
            running.start(registry.named(job), request.POST, by=actor_of(request), at=timezone.now())
        )
    except Forbidden:
        raise
    except PortalError as error:
        messages.error(request, str(error))
        return redirect("runs")


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    run = get_object_or_404(Run.objects.visible_to(actor), pk=pk)
    context: dict[str, object] = {"run": run}
    if run.is_calculated:
        job = registry.named(run.job)
        context |= job.review(run) | {
            "review_template": job.review_template,
            "flags": run.flags.all(),
            "outputs": run.outputs.all(),
            "sources": Message.objects.visible_to(actor)
            .filter(revision__in=run.sources)
            .order_by("name", "id"),
            "comparable": Run.objects.filter(
                job=run.job, period=run.period, state__in=[State.REVIEW, State.PUBLISHED]
            ).exclude(id=run.id),
            "is_outdated": facts.latest_revision() > run.revision,
            "successor": Run.objects.filter(supersedes=run).first(),
        }
    return render(request, "runs/run.html", context)


def comparison_of(actor: Actor, pk: int, other: int) -> Comparison:
    calculated = Run.objects.visible_to(actor).filter(state__in=[State.REVIEW, State.PUBLISHED])
    first = get_object_or_404(calculated, pk=pk)
    return Comparison(
        first, get_object_or_404(calculated, pk=other, job=first.job, period=first.period), actor
    )


def _figure(value: Decimal | str | None) -> str:
    """With the decimals that its output has."""
    if not isinstance(value, Decimal):
        return value or "—"
    places = -int(value.as_tuple().exponent)
    return portal.shown(int(value.scaleb(places)), places)


def compare(request: HttpRequest, pk: int, other: int) -> HttpResponseBase:
    both = comparison_of(actor_of(request), pk, other)
    name, wanted = both.choose(request.GET.get("file")), request.GET.get("row", "").lower()
    found = [each for each in both.differences(name) if wanted in each.row.lower()]
    if extension := request.GET.get("export"):
        rows = [(each.row, each.column, each.before, each.after, each.change) for each in found]
        header = ["row", "column", f"run_{pk}", f"run_{other}", "change"]
        return downloads.sheet(f"runs-{pk}-{other}", extension, header, rows)
    page = Paginator(found, 100).get_page(request.GET.get("page"))
    context = {
        "first": both.first,
        "second": both.second,
        "names": both.names,
        "name": name,
        "page": page,
        "rows": [(each, map(_figure, (each.before, each.after, each.change))) for each in page],
        "inputs": [(run, both.changed_inputs(run)) for run in (both.first, both.second)],
        "parameters": both.changed_parameters,
    }
    return render(request, "runs/compare.html", context)


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.visible_to(actor_of(request)), pk=pk)
    response = render(request, "runs/progress.html", {"run": run})
    if run.state not in (State.QUEUED, State.RUNNING):
        response["HX-Refresh"] = "true"
    return response


@require_POST
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    run = get_object_or_404(Run.objects.visible_to(actor), pk=pk)
    try:
        running.publish(run.id, by=actor, at=timezone.now())
        messages.success(request, "The run is published, and its messages are sent.")
    except PortalError as error:
        messages.error(request, str(error))
    return redirect(run)


def output_file(actor: Actor, pk: int, name: str) -> HttpResponseBase:
    output = get_object_or_404(Output.objects.visible_to(actor), run=pk, name=name)
    return downloads.attachment(output.name, archive.read(output.blob))


def output(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    return output_file(actor_of(request), pk, name)


def outputs(request: HttpRequest, pk: int) -> HttpResponseBase:
    """All of a run's files that this party may see."""
    visible = Output.objects.visible_to(actor_of(request)).filter(run=pk).select_related("blob")
    if not visible:
        raise Http404
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for each in visible:
            packed.writestr(each.name, archive.read(each.blob))
    return downloads.attachment(f"run-{pk}.zip", buffer.getvalue())
