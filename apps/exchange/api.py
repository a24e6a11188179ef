"""The message routes."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import exceptions, generics, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.exchange.models import Message
from apps.exchange.rules.uploads import Upload
from apps.exchange.services import intake, previews
from apps.exchange.services.intake import Outcome
from apps.exchange.views import archive, formats, forms

# For a zip archive, the first of these that any of its files has.
STATUS_CODES = {
    Outcome.TOO_LARGE: 413,
    Outcome.FORBIDDEN: 403,
    Outcome.REFUSED: 400,
    Outcome.QUEUED: 202,
    Outcome.TAKEN: 201,
    Outcome.KNOWN: 200,
}
FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY, 404: api.ErrorsSerializer}


class MessageSerializer(serializers.ModelSerializer):
    sha256 = serializers.CharField(source="blob_id", allow_null=True)
    notes = serializers.ListField(child=serializers.CharField())
    errors = api.ProblemSerializer(source="problems", many=True)  # type: ignore[assignment]

    class Meta:
        model = Message
        fields = (
            "id",
            "name",
            "kind",
            "sender",
            "receiver",
            "brought_by",
            "status",
            "at",
            "sha256",
            "summary",
            "notes",
            "errors",
        )


class UploadSerializer(serializers.Serializer):
    file = serializers.FileField(
        allow_empty_file=True, help_text="A table, a message, or a zip archive of them."
    )
    kind = serializers.CharField(required=False, help_text="Only where the name and content don't tell.")
    on_behalf_of = serializers.CharField(
        default="",
        max_length=40,
        help_text="For a service provider: the party's id, where the file doesn't tell.",
    )
    as_history = serializers.BooleanField(
        default=False, help_text="For a market's staff: a message counts as received at its send time."
    )


def _received(request: Request) -> tuple[list[Upload], dict[str, Any]]:
    forms.admit(api.actor(request))
    try:
        given = api.given(UploadSerializer, request)
    except exceptions.UnsupportedMediaType:
        raise exceptions.ValidationError(
            {"file": "Send the file as the multipart field `file`, as `curl -F` does."}
        ) from None
    return [forms.as_upload(file) for file in request.FILES.getlist("file")], given


class Messages(generics.ListAPIView):
    """What this party sent or received, newest first."""

    queryset = Message.objects.none()
    serializer_class = MessageSerializer
    filterset_class = archive.MessageFilter
    parser_classes = [parsers.MultiPartParser]

    def get_queryset(self) -> QuerySet:
        return Message.objects.visible_to(api.actor(self.request))

    @extend_schema(
        description="Sends a file. The answer to a zip archive lists each file's verdict under `files`.",
        request=UploadSerializer,
        responses={
            201: OpenApiResponse(MessageSerializer, "Taken"),
            200: OpenApiResponse(MessageSerializer, "Already taken: nothing changed"),
            202: OpenApiResponse(
                MessageSerializer, "Large, and queued: ask for the message until its status changes"
            ),
            400: OpenApiResponse(api.ErrorsSerializer, "Refused"),
            401: OpenApiResponse(api.ErrorsSerializer, "No valid token"),
            403: OpenApiResponse(api.ErrorsSerializer, "Not this party's to send"),
            413: OpenApiResponse(api.ErrorsSerializer, "Too large"),
            429: OpenApiResponse(api.ErrorsSerializer, "Too many requests: wait for Retry-After seconds"),
        },
    )
    def post(self, request: Request) -> Response:
        uploads, given = _received(request)
        options = forms.options(given, api.actor(request))
        verdicts = list(intake.receive(uploads, **options, as_history=given["as_history"], may_queue=True))
        outcomes = {verdict.outcome for verdict in verdicts}
        status = next(code for outcome, code in STATUS_CODES.items() if outcome in outcomes)
        files: list[Any] = [MessageSerializer(verdict.message).data for verdict in verdicts]
        if len(uploads) == 1 and not uploads[0].name.lower().endswith(".zip"):
            return Response(files[0], status=status)
        errors = [{"file": file["name"], **error} for file in files for error in file["errors"]]
        return Response({"files": files, "errors": errors}, status=status)


class PreviewRowSerializer(serializers.Serializer):
    line = serializers.IntegerField()
    change = serializers.CharField(help_text="added, corrected, withdrawn or unchanged")
    cells = serializers.ListField(child=serializers.CharField())


class FilePreviewSerializer(serializers.Serializer):
    name = serializers.CharField()
    kind = serializers.CharField()
    outcome = serializers.CharField(help_text="passed, refused, already taken or not previewed")
    counts = serializers.DictField(child=serializers.IntegerField())
    header = serializers.ListField(child=serializers.CharField())
    rows = PreviewRowSerializer(many=True, help_text="The first few of each change.")
    notes = serializers.ListField(child=serializers.CharField())
    errors = api.ProblemSerializer(source="problems", many=True)  # type: ignore[assignment]


class PreviewSerializer(serializers.Serializer):
    files = FilePreviewSerializer(many=True)


class Preview(APIView):
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={200: PreviewSerializer, 400: api.ErrorsSerializer})
    def post(self, request: Request) -> Response:
        """Says what sending these tables would change, and stores nothing."""
        uploads, given = _received(request)
        found = previews.preview(uploads, **forms.options(given, api.actor(request)))
        return Response(PreviewSerializer({"files": found}).data)


class MessageDetail(generics.RetrieveAPIView):
    """One message, with its verdict."""

    queryset = Message.objects.none()
    serializer_class = MessageSerializer

    def get_queryset(self) -> QuerySet:
        return Message.objects.visible_to(api.actor(self.request))


class MessageFile(APIView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The file, byte for byte."""
        return archive.message_file(api.actor(request), pk)


class TableFile(APIView):
    @extend_schema(responses=FILE)
    def get(self, request: Request, name: str, extension: str) -> HttpResponseBase:
        """This party's rows of a table, as `csv` or `xlsx`, in the layout that is read."""
        return formats.table_file(api.actor(request), name, extension)
