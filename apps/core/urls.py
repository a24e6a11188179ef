from django.contrib.auth.views import LogoutView
from django.urls import path

from apps.core.views import pages

urlpatterns = [
    path("", pages.home, name="home"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("act-for/", pages.act_for, name="act-for"),
    path("healthz", pages.health, name="healthz"),
]
