from django.urls import path

from apps.core.views import navigation
from apps.runs import api, views
from apps.runs.services import registry

navigation.add_entry(70, "Runs", "runs", *(job.staff for job in registry.everything()))

urlpatterns = [
    path("runs/", views.RunList.as_view(), name="runs"),
    path("runs/start/<slug:job>/", views.start, name="run-start"),
    path("runs/<int:pk>/", views.detail, name="run"),
    path("runs/<int:pk>/progress/", views.progress, name="run-progress"),
    path("runs/<int:pk>/publish/", views.publish, name="run-publish"),
    path("runs/<int:pk>/compare/<int:other>/", views.compare, name="run-compare"),
    path("runs/<int:pk>/outputs.zip", views.outputs, name="run-outputs"),
    path("runs/<int:pk>/outputs/<str:name>", views.output, name="run-output"),
    path("api/v1/runs/", api.Runs.as_view(), name="api-runs"),
    path("api/v1/runs/<int:pk>/", api.RunDetail.as_view(), name="api-run"),
    path("api/v1/runs/<int:pk>/publish/", api.Publish.as_view(), name="api-run-publish"),
    path("api/v1/runs/<int:pk>/compare/<int:other>/", api.Compare.as_view(), name="api-run-compare"),
    path("api/v1/runs/<int:pk>/outputs/<str:name>", api.OutputFile.as_view(), name="api-run-output"),
]
