"""What a newcomer reaches without an account."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.contracts import parameters
from apps.contracts.services import agreements, annexes, contracts, documents
from apps.contracts.views import finders, forms
from apps.core.models import Actor
from apps.core.rules.quarters import day_of
from apps.core.services import limits
from apps.core.services.parameters import Parameters
from apps.core.views import downloads, guards
from apps.core.views.steps import attempt
from apps.transparency.views import caching


@login_not_required
@guards.limited(limits.PUBLIC_FORMS)
def apply(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    form = forms.ApplicationForm(
        request.POST if request.method == "POST" else None, initial={"language": str(get_language())[:2]}
    )
    if contract := attempt(form, annexes.apply_with_contract, at=now):
        return redirect(agreements.private_link(contract))
    values, today = Parameters(), day_of(now)
    context = {
        "form": form,
        "least_mwh": values.get(parameters.LEAST_MWH, today),
        "least_points": values.get(parameters.LEAST_POINTS, today),
        "days": values.get(parameters.CONTRACT_OFFER_DAYS, today),
        "start": (start := agreements.timetable(today).first_start(today)),
        "deadline": agreements.timetable(today).deadline(start),
    }
    return render(request, "contracts/apply.html", context)


@login_not_required
@guards.limited(limits.PUBLIC_FORMS)
def application(request: HttpRequest, pk: int, key: str) -> HttpResponse:
    contract = finders.application(pk, key)
    form = forms.AccountForm(request.POST if request.method == "POST" else None)
    if attempt(form, contracts.open_account, contract, at=timezone.now()):
        messages.success(request, _("Your account is open. Sign in to find your contract."))
        return redirect("sign-in")
    context = {"contract": contract, "form": form, "may_open": contracts.may_open_account(contract)}
    return render(request, "contracts/application.html", context)


@login_not_required
@caching.tagged
def specimen(request: HttpRequest, kind: str, language: str) -> HttpResponseBase:
    found = finders.wording(Actor(), kind, language)
    return downloads.attachment(f"{found}.pdf", documents.render(kind, language, {}))
