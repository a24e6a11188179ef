"""Settlement in the API. Figures are strings, so that no client reads them as floats."""

from typing import Any

from rest_framework import serializers

from apps.core.rules import amounts


class Scaled(serializers.CharField):
    def __init__(self, source: str, places: int) -> None:
        super().__init__(source=source, read_only=True)
        self.places = places

    def to_representation(self, value: Any) -> str:
        return amounts.fixed(value, self.places)


class PaymentSerializer(serializers.Serializer):
    day = serializers.DateField()
    eur = Scaled("cents", 2)
    means = serializers.CharField()
    reference = serializers.CharField()


class InvoiceDetailSerializer(serializers.Serializer):
    number = serializers.CharField()
    perimeter = serializers.CharField()
    month = serializers.DateField()
    issued_on = serializers.DateField()
    due_on = serializers.DateField()
    net_eur = Scaled("net_cents", 2)
    vat_eur = Scaled("vat_cents", 2)
    gross_eur = Scaled("gross_cents", 2)
    open_eur = Scaled("open_cents", 2)
    state = serializers.CharField()
    cancels = serializers.CharField(allow_null=True)
    balance = serializers.IntegerField(source="balance_id")
    message = serializers.IntegerField(source="document_id", help_text="The PDF, among the party's messages")
    payments = PaymentSerializer(many=True, source="payments_of_month")


class NoticeDetailSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    perimeter = serializers.CharField()
    first_day = serializers.DateField(source="start")
    last_day = serializers.DateField()
    grounds = serializers.CharField()
    penalised = serializers.BooleanField(source="is_penalised")
    message = serializers.IntegerField(source="document_id", help_text="The PDF, among the party's messages")


class EntrySerializer(serializers.Serializer):
    account = serializers.CharField()
    origin = serializers.CharField()
    of = serializers.CharField(source="source", help_text="The network, the counterpart or the area")
    metering = serializers.CharField()
    kwh = Scaled("wh", 3)
    kw = serializers.SerializerMethodField()

    def get_kw(self, entry: Any) -> list[str]:
        return [amounts.fixed(each, 3) for each in entry.values.tolist()]


class BalanceDetailSerializer(serializers.Serializer):
    perimeter = serializers.CharField()
    month = serializers.DateField()
    run = serializers.IntegerField(source="run_id")
    short_kwh = Scaled("short_wh", 3)
    short_eur = Scaled("short_cents", 2)
    long_kwh = Scaled("long_wh", 3)
    long_eur = Scaled("long_cents", 2)
    penalty_eur = Scaled("penalty_cents", 2)
    total_eur = Scaled("total_cents", 2)
    deviation_percent = serializers.FloatField(source="deviation", allow_null=True)
    tolerance_percent = serializers.FloatField(source="tolerance")
    entries = EntrySerializer(many=True)


class ReadinessSerializer(serializers.Serializer):
    kind = serializers.CharField()
    network = serializers.CharField()
    party = serializers.CharField()
    state = serializers.CharField()
    detail = serializers.CharField()
    due = serializers.DateField(allow_null=True)
