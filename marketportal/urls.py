from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

from apps.core.views import errors
from marketportal import metrics

handler400, handler500 = errors.bad_request, errors.crash

schema = SpectacularAPIView.as_view(content_negotiation_class=DefaultContentNegotiation)
docs = SpectacularSwaggerSplitView.as_view(
    url_name="api-schema", content_negotiation_class=DefaultContentNegotiation
)

urlpatterns = [
    path("", include("apps.core.urls")),
    path("", include("apps.accounts.urls")),
    path("", include("apps.exchange.urls")),
    path("", include("apps.runs.urls")),
    path("", include("apps.reserve.urls")),
    path("", include("apps.fskar.urls")),
    path("", include("apps.transparency.urls")),
    path("", include("apps.eic.urls")),
    path("", include("apps.flowbased.urls")),
    path("", include("apps.quantity_splits.urls")),
    path("", include("apps.clearing.urls")),
    path("", include("apps.contracts.urls")),
    path("", include("apps.nominations.urls")),
    path("", include("apps.settlement.urls")),
    path("", include("apps.points.urls")),
    path("", include("apps.switching.urls")),
    path("metrics", metrics.page, name="metrics"),
    path("api/schema/", schema, name="api-schema"),
    path("api/docs/", docs, name="api-docs"),
]
