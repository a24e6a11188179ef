from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from apps.core.views import navigation
from apps.core.views.middleware import choose_party


def home(request: HttpRequest) -> HttpResponse:
    return render(request, "core/home.html", {"panels": navigation.panels(request)})


@require_POST
def act_for(request: HttpRequest) -> HttpResponse:
    choose_party(request, request.POST.get("party", ""))
    return redirect("home")


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"database": "does not answer"}, status=503)
    return JsonResponse({"database": "ok"})
