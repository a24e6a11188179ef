"""Reading the directory and the requests. The steps declare their own routes."""

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.decorators import method_decorator
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, permissions, serializers
from rest_framework.request import Request as Call
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.eic.models import Code, Request
from apps.eic.services import directory
from apps.eic.views import pages, steps
from apps.eic.views import serializers as shapes
from apps.transparency.views import caching


class CodeQuery(serializers.Serializer):
    code = serializers.CharField(max_length=200)


class NameQuery(serializers.Serializer):
    name = serializers.CharField(max_length=200)


@method_decorator(caching.tagged, name="dispatch")
class Codes(generics.ListAPIView):
    """The directory. `q` searches codes and names, whatever their letter case and accents."""

    permission_classes = [permissions.AllowAny]
    queryset = Code.objects.current()
    serializer_class = shapes.EicCodeSerializer
    filterset_class = pages.CodeFilter


class History(APIView):
    @extend_schema(operation_id="eic_code_history", responses=shapes.EicVersionSerializer(many=True))
    def get(self, request: Call, code: str) -> Response:
        """Every version of a code, the one in force first."""
        found = steps.find_code(api.actor(request), code)
        return Response(shapes.EicVersionSerializer(pages.history(found.code), many=True).data)


@method_decorator(caching.tagged, name="dispatch")
class Check(APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(parameters=[CodeQuery], responses=shapes.EicVerdictSerializer)
    def get(self, request: Call) -> Response:
        """Checks a code's structure and check character, and looks it up."""
        given = CodeQuery(data=request.query_params)
        given.is_valid(raise_exception=True)
        return Response(shapes.EicVerdictSerializer(directory.check(given.validated_data["code"])).data)


class Proposals(APIView):
    @extend_schema(parameters=[NameQuery], responses=shapes.EicProposalsSerializer)
    def get(self, request: Call) -> Response:
        """Free codes that spell a name."""
        given = NameQuery(data=request.query_params)
        given.is_valid(raise_exception=True)
        return Response({"codes": directory.free_codes(given.validated_data["name"], timezone.now(), most=3)})


@method_decorator(caching.tagged, name="dispatch")
class Issued(APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    def get(self, request: Call) -> HttpResponseBase:
        """The codes issued here, as an IEC 62325-451-n document."""
        return pages.issued_file()


class _Requests(generics.GenericAPIView):
    queryset = Request.objects.none()
    serializer_class = shapes.EicRequestSerializer

    def get_queryset(self) -> QuerySet:
        return Request.objects.visible_to(api.actor(self.request))


class Requests(_Requests, generics.ListAPIView):
    """This party's requests; for the issuing office, all of them."""

    filterset_class = pages.RequestFilter


class RequestDetail(_Requests, generics.RetrieveAPIView):
    """One request."""
