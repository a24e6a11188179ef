from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from apps.core.services import demo
from apps.core.views import navigation
from apps.core.views.middleware import SESSION_KEY


class SignIn(LoginView):
    template_name = "core/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if settings.DEMO:
            kwargs |= {"demo_members": demo.members(), "demo_password": demo.password()}
        return super().get_context_data(**kwargs)


def home(request: HttpRequest) -> HttpResponse:
    return render(request, "core/home.html", {"panels": navigation.panels(request)})


@require_POST
def act_for(request: HttpRequest) -> HttpResponse:
    """`actor_of` honours the choice only where the user is a member."""
    request.session[SESSION_KEY] = request.POST.get("party", "")[:40]
    return redirect("home")


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"database": "does not answer"}, status=503)
    return JsonResponse({"database": "ok"})
