from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.views import navigation
from apps.transparency.api import data
from apps.transparency.views import catalogue, feed, on_time, publication, site

navigation.add_entry(85, gettext_noop("Publications"), "restricted-publications")

urlpatterns = [
    path("transparency/", catalogue.front, name="transparency"),
    path("transparency/feed/", feed.rss, name="transparency-feed"),
    path("transparency/on-time/", on_time.page, name="transparency-on-time"),
    path("transparency/data/", site.data, name="transparency-data"),
    path("transparency/logo/", site.logo, name="transparency-logo"),
    path("transparency/<slug:slug>/", publication.public_page, name="publication"),
    path("publications/", catalogue.restricted, name="restricted-publications"),
    path("publications/<slug:slug>/", publication.restricted_page, name="restricted-publication"),
    path("api/v1/public/", data.index, name="api-public"),
    path("api/v1/public/on-time/", data.on_time, name="api-public-on-time"),
    path("api/v1/public/<slug:slug>/", data.rows, name="api-public-data"),
    path("api/v1/public/<slug:slug>/versions/", data.versions, name="api-public-versions"),
    path("api/v1/publications/", data.Restricted.as_view(), name="api-publications"),
    path("api/v1/publications/<slug:slug>/", data.RestrictedRows.as_view(), name="api-publication"),
    path(
        "api/v1/publications/<slug:slug>/versions/",
        data.RestrictedVersions.as_view(),
        name="api-publication-versions",
    ),
]
