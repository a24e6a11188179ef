"""Runs over the API, for a job's staff."""

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.exchange.api import FILE
from apps.runs import views
from apps.runs.models import Flag, Run
from apps.runs.services import registry, running


class FlagSerializer(serializers.ModelSerializer):
    class Meta:
        model = Flag
        fields = ("subject", "flag", "detail")


class RunSerializer(serializers.ModelSerializer):
    flags = FlagSerializer(many=True)
    outputs: serializers.Field = serializers.SlugRelatedField(many=True, read_only=True, slug_field="name")

    class Meta:
        model = Run
        fields = (
            *("id", "job", "title", "period", "variant", "state", "percent", "step", "error"),
            *("created_at", "published_at", "supersedes", "flags", "outputs"),
        )


class StartSerializer(serializers.Serializer):
    job = serializers.CharField(help_text="As for `marketportal run`, such as `gas`.")
    options = serializers.DictField(
        child=serializers.CharField(), help_text='{"month": "2020-10", "stage": "1"}'
    )


class RunView(generics.GenericAPIView):
    queryset = Run.objects.none()
    serializer_class = RunSerializer

    def get_queryset(self) -> QuerySet:
        return Run.objects.visible_to(api.actor(self.request)).prefetch_related("flags", "outputs")


class Runs(RunView, generics.ListAPIView):
    """The runs of the jobs for which this party is the staff."""

    filterset_class = views.RunFilter

    @extend_schema(request=StartSerializer, responses={202: RunSerializer, 400: api.ErrorsSerializer})
    def post(self, request: Request) -> Response:
        """Queues a run. Ask for it until its state is `review` or `failed`."""
        given = api.given(StartSerializer, request)
        job, options = registry.named(given["job"]), given["options"]
        run = running.start(job, options, by=api.actor(request), at=timezone.now())
        return Response(RunSerializer(run).data, status=202)


class RunDetail(RunView, generics.RetrieveAPIView):
    """One run, with its progress, flags and the names of its outputs."""


class Publish(RunView):
    @extend_schema(request=None, responses={200: RunSerializer, 400: api.ErrorsSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Makes the run binding and sends its messages."""
        run = running.publish(self.get_object().id, by=api.actor(request), at=timezone.now())
        return Response(RunSerializer(run).data)


class DifferenceSerializer(serializers.Serializer):
    row = serializers.CharField()
    column = serializers.CharField()
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField(allow_null=True)
    change = serializers.CharField(allow_null=True)


class ComparisonSerializer(serializers.Serializer):
    files = serializers.ListField(child=serializers.CharField())
    file = serializers.CharField()
    differences = DifferenceSerializer(many=True)
    inputs_before = serializers.ListField(
        child=serializers.CharField(), help_text="Read only by the first run."
    )
    inputs_after = serializers.ListField(child=serializers.CharField())
    parameters = serializers.DictField(help_text="Those that changed, each with both runs' values.")


class Compare(APIView):
    @extend_schema(responses=ComparisonSerializer, parameters=[OpenApiParameter("file", str)])
    def get(self, request: Request, pk: int, other: int) -> Response:
        """What differs in one output of two runs of a period, and which inputs changed."""
        both = views.comparison_of(api.actor(request), pk, other)
        name = both.choose(request.query_params.get("file"))
        found = {
            "files": both.names,
            "file": name,
            "differences": both.differences(name),
            "inputs_before": [each.reason for each in both.changed_inputs(both.first)],
            "inputs_after": [each.reason for each in both.changed_inputs(both.second)],
            "parameters": {each: values for each, *values in both.changed_parameters},
        }
        return Response(ComparisonSerializer(found).data)


class OutputFile(APIView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int, name: str) -> HttpResponseBase:
        """One output. Other parties than the staff get their own, once the run is published."""
        return views.output_file(api.actor(request), pk, name)
