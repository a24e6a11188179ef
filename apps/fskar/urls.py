from django.urls import path
from django.utils.translation import gettext_noop

from apps.core.models import Role
from apps.core.views import navigation, twins
from apps.fskar import api
from apps.fskar.models import STAFF
from apps.fskar.views import lists, pages

navigation.add_entry(58, gettext_noop("FSkar"), "fskar", Role.TSO, *STAFF)

urlpatterns = [
    path("fskar/", pages.month, name="fskar"),
    path("fskar/prices/", pages.prices, name="fskar-prices"),
    path("fskar/accounts/", lists.AccountList.as_view(), name="fskar-accounts"),
    path("fskar/accounts/<int:pk>/", pages.account, name="fskar-account"),
    path("fskar/accounts/<int:pk>/blocks/", pages.blocks, name="fskar-blocks"),
    path("fskar/statements/", lists.StatementList.as_view(), name="fskar-statements"),
    path("fskar/statements/<int:pk>/", pages.statement, name="fskar-statement"),
    path(
        "api/v1/fskar/accounts/", twins.api_of(lists.AccountList, "FskarAccount"), name="api-fskar-accounts"
    ),
    path("api/v1/fskar/accounts/<int:pk>/quarters/", api.Quarters.as_view(), name="api-fskar-quarters"),
    path("api/v1/fskar/accounts/<int:pk>/blocks/", api.Blocks.as_view(), name="api-fskar-blocks"),
    path(
        "api/v1/fskar/statements/",
        twins.api_of(lists.StatementList, "FskarStatement"),
        name="api-fskar-statements",
    ),
    path("api/v1/fskar/obstacles/", api.Obstacles.as_view(), name="api-fskar-obstacles"),
]
