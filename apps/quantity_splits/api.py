"""Forms, drafts and decisions over the API. Volumes are kWh, one per day of the month."""

from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import api
from apps.core.models import Level, Role
from apps.core.rules.amounts import kwh, percent
from apps.core.rules.gasdays import GasMonth
from apps.exchange.models import Message
from apps.quantity_splits.rules.trades import Trade
from apps.quantity_splits.services import editing
from apps.quantity_splits.services.editing import Overtaken, Slot
from apps.quantity_splits.views import pages
from apps.quantity_splits.views.grid import GridForm, day_field


class TradeTermsSerializer(serializers.Serializer):
    daily_kwh = serializers.ListField(
        child=serializers.CharField(allow_null=True, allow_blank=True), max_length=31
    )
    percent = serializers.CharField(allow_null=True, allow_blank=True)

    def to_representation(self, terms: Any) -> dict[str, Any]:
        return {
            "daily_kwh": [None if wh is None else kwh(wh) for wh in terms.daily_wh],
            "percent": None if terms.percent is None else percent(terms.percent),
        }


class TradeSerializer(serializers.Serializer):
    seller = serializers.CharField()
    buyer = serializers.CharField()
    state = serializers.CharField(help_text="agreed, mismatch, open (a form is missing) or decided")
    sold = TradeTermsSerializer(allow_null=True)
    bought = TradeTermsSerializer(allow_null=True)
    retained = TradeTermsSerializer(allow_null=True)
    differing_days = serializers.SerializerMethodField(help_text="Days of the month")

    def get_differing_days(self, trade: Trade) -> list[int]:
        return [at + 1 for at in trade.differing_days]


class ModulationCoverSerializer(serializers.Serializer):
    buyer = serializers.CharField()
    covered_percent = serializers.SerializerMethodField()
    default_supplier = serializers.CharField(source="default", allow_null=True)

    def get_covered_percent(self, cover: Any) -> str:
        return percent(cover.covered)


class TradesSerializer(serializers.Serializer):
    first_deadline = serializers.DateField(source="timetable.first")
    final_deadline = serializers.DateField(source="timetable.final")
    closes = serializers.DateTimeField(source="timetable.closes")
    trades = TradeSerializer(many=True)
    modulation = ModulationCoverSerializer(many=True, source="covers")


class SlotSerializer(serializers.Serializer):
    version = serializers.IntegerField(help_text="Send it back with a change.")
    draft = TradeTermsSerializer(allow_null=True)
    submitted = TradeTermsSerializer(allow_null=True)
    last_month = TradeTermsSerializer(allow_null=True)
    counterpart = TradeTermsSerializer(allow_null=True)
    counterpart_form = serializers.IntegerField(
        allow_null=True, help_text="Send it back to adopt these figures."
    )


class FormInputSerializer(TradeTermsSerializer):
    version = serializers.IntegerField(default=0)


class AdoptionSerializer(serializers.Serializer):
    counterpart_form = serializers.IntegerField()
    version = serializers.IntegerField(default=0)


class TradeReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000)


class TradeDecisionSerializer(TradeTermsSerializer, TradeReasonSerializer):
    pass


def _grid(month: GasMonth, given: Any, complete: bool) -> GridForm:
    if len(given["daily_kwh"]) != len(month.days):
        raise serializers.ValidationError({"daily_kwh": f"{month} has {len(month.days)} days."})
    data = {day_field(day): text or "" for day, text in zip(month.days, given["daily_kwh"], strict=True)}
    form = GridForm(month, data | {"percent": given["percent"] or ""}, complete=complete, mark=".")
    api.cleaned(form)
    return form


def _state(slot: Slot, message: Message | None = None) -> Response:
    if message and message.problems:
        return Response({"errors": message.problems}, status=400)
    draft, theirs = slot.draft(), slot.form(slot.side.other)
    state = {
        "version": draft.version if draft else 0,
        "draft": draft if draft and draft.is_pending else None,
        "submitted": slot.form(),
        "last_month": slot.last_month(),
        "counterpart": theirs,
        "counterpart_form": theirs and theirs.id,
    }
    return Response(SlotSerializer(state).data)


ANSWERS = {200: SlotSerializer, 400: api.ErrorsSerializer, 409: api.ErrorsSerializer}


class Trades(APIView):
    @extend_schema(responses=TradesSerializer)
    def get(self, request: Request, month: date) -> Response:
        """This party's trades of a month, like 2020-10. The Clearing gets all."""
        return Response(TradesSerializer(pages.overview_for(api.actor(request), month)).data)


class SlotView(APIView):
    def handle_exception(self, exc: Exception) -> Response:
        return api.errors(409, str(exc)) if isinstance(exc, Overtaken) else super().handle_exception(exc)


class OwnForm(SlotView):
    @extend_schema(responses=SlotSerializer, operation_id="gas_form_retrieve")
    def get(self, request: Request, **address: Any) -> Response:
        """This party's form for one counterpart. `side` is `sold` or `bought`."""
        return _state(pages.slot_for(api.actor(request), **address))

    @extend_schema(request=FormInputSerializer, responses=ANSWERS)
    def put(self, request: Request, **address: Any) -> Response:
        """Saves a draft."""
        by, given = api.actor(request), api.given(FormInputSerializer, request)
        slot = pages.slot_for(by, **address)
        form = _grid(slot.month, given, complete=False)
        editing.save_draft(
            slot, form.daily_wh, form.cleaned_data["percent"], given["version"], by=by, at=timezone.now()
        )
        return _state(slot)

    @extend_schema(request=FormInputSerializer, responses=ANSWERS)
    def post(self, request: Request, **address: Any) -> Response:
        """Submits the form."""
        by = api.actor(request)
        slot, given = pages.slot_for(by, **address), api.given(FormInputSerializer, request)
        terms = _grid(slot.month, given, complete=True).declaration
        return _state(slot, editing.submit(slot, terms, given["version"], by=by, at=timezone.now()))


class Adoption(SlotView):
    @extend_schema(request=AdoptionSerializer, responses=ANSWERS)
    def post(self, request: Request, **address: Any) -> Response:
        """Submits the counterpart's figures as this party's own."""
        by = api.actor(request)
        slot, given = pages.slot_for(by, **address), api.given(AdoptionSerializer, request)
        return _state(
            slot, editing.adopt(slot, given["counterpart_form"], given["version"], by=by, at=timezone.now())
        )


class TradeDecision(APIView):
    @extend_schema(
        request=TradeDecisionSerializer, responses={200: TradeSerializer, 400: api.ErrorsSerializer}
    )
    def put(self, request: Request, month: date, seller: str, buyer: str) -> Response:
        """The Clearing sets a trade in place of its forms."""
        return self._decide(request, month, seller, buyer, withdrawing=False)

    @extend_schema(request=TradeReasonSerializer, responses={200: TradeSerializer, 400: api.ErrorsSerializer})
    def post(self, request: Request, month: date, seller: str, buyer: str) -> Response:
        """The Clearing withdraws its decision, and the forms count again."""
        return self._decide(request, month, seller, buyer, withdrawing=True)

    def _decide(self, request: Request, month: date, seller: str, buyer: str, withdrawing: bool) -> Response:
        by, pair = api.actor(request), (pages.supplier(seller), pages.supplier(buyer))
        by.require(Level.APPROVER, "decide a trade", Role.GAS_CLEARING)
        given = api.given(TradeReasonSerializer if withdrawing else TradeDecisionSerializer, request)
        terms = None if withdrawing else _grid(GasMonth(month), given, complete=True).declaration
        editing.decide(GasMonth(month), *pair, terms, given["reason"], by=by, at=timezone.now())
        return Response(TradeSerializer(pages.overview_for(by, month).trade(*pair)).data)
