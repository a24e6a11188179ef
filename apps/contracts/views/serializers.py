"""What the API says. Amounts are decimal text, in the unit that ends their name."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.contracts import models
from apps.core.rules import amounts


@extend_schema_field(OpenApiTypes.DECIMAL)
class Scaled(serializers.ReadOnlyField):
    def __init__(self, source: str, places: int = 2) -> None:
        super().__init__(source=source)
        self.places = places

    def to_representation(self, value: Any) -> str:
        return amounts.fixed(value, self.places)


class Plain(serializers.ModelSerializer):
    """Choices are plain text, so that OpenAPI needs no name for each set of them."""

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if model_field.choices:
            return serializers.CharField, {"help_text": ", ".join(value for value, _ in model_field.choices)}
        return super().build_standard_field(field_name, model_field)


_AGREEMENT = (
    *("id", "party", "state", "licence", "annual_mwh", "points", "requested_at", "due_on"),
    *("offer", "signed_copy", "concluded_at", "answer"),
)


class BalanceContractSerializer(Plain):
    annual_mwh = Scaled("annual_wh", 6)

    class Meta:
        model = models.Contract
        fields = (*_AGREEMENT, "company", "address", "vat", "contact", "email", "language", "end")


class AnnexSerializer(Plain):
    party = serializers.CharField(source="party_id", allow_null=True)
    annual_mwh = Scaled("annual_wh", 6)

    class Meta:
        model = models.Annex
        fields = (*_AGREEMENT, "contract", "eic", "kind", "network", "wished_start", "start")


class ApplicationSerializer(Plain):
    link = serializers.CharField(help_text="The private page. With /api/v1 before it, its route.")

    class Meta:
        model = models.Contract
        fields = ("company", "state", "requested_at", "due_on", "answer", "party", "link")


class LetterSerializer(Plain):
    amount_eur = Scaled("cents")

    class Meta:
        model = models.Letter
        fields = (
            "id",
            "party",
            "perimeter",
            "annex",
            "bank",
            "country",
            "amount_eur",
            "reducing",
            "scan",
            "state",
            "answer",
        )


class GuaranteeCallSerializer(Plain):
    amount_eur = Scaled("cents")

    class Meta:
        model = models.Call
        fields = ("perimeter", "day", "amount_eur", "reason", "reference")


class PerimeterSerializer(Plain):
    class Meta:
        model = models.Perimeter
        fields = ("eic", "party", "kind", "network", "start", "end")


class LedgerEntrySerializer(serializers.Serializer):
    day = serializers.DateField()
    movement = serializers.CharField()
    amount_eur = Scaled("cents")
    balance_eur = Scaled("balance")
    detail = serializers.CharField()


class GuaranteeCoverSerializer(serializers.Serializer):
    perimeter = PerimeterSerializer()
    state = serializers.CharField()
    exemption = serializers.CharField(allow_null=True, help_text="The section that grants it")
    index = serializers.CharField(source="tariff.index")
    eur_per_gwh = Scaled("tariff.rate_cents")
    volume_mwh = Scaled("volume_wh", 6)
    basis = serializers.CharField(help_text="settled, estimated or unknown")
    required_eur = Scaled("required_cents")
    deposited_eur = Scaled("deposited_cents")
    unpaid_eur = Scaled("exposure.unpaid_cents")
    running_eur = Scaled("exposure.running_cents")
    uncovered_eur = Scaled("uncovered_cents")
    ledger = LedgerEntrySerializer(source="entries", many=True)


class AttachmentSerializer(Plain):
    class Meta:
        model = models.Attachment
        fields = ("location", "network", "perimeter", "direction", "metering", "start", "end")


class DesignationSerializer(Plain):
    class Meta:
        model = models.Designation
        fields = ("duty", "network", "perimeter", "valid_from")


class TradeRuleSerializer(Plain):
    class Meta:
        model = models.TradeRule
        fields = ("delivering", "receiving", "valid_from", "allowed")


class RestrictionSerializer(Plain):
    class Meta:
        model = models.Restriction
        fields = ("kind", "start", "end", "reason")


class StandingSerializer(serializers.Serializer):
    party = serializers.CharField(source="party.id")
    perimeters = PerimeterSerializer(many=True)
    restrictions = RestrictionSerializer(many=True)


class WordingSerializer(serializers.Serializer):
    kind = serializers.CharField()
    language = serializers.CharField()
    text = serializers.CharField()


class PowerNetworkSerializer(serializers.Serializer):
    id = serializers.CharField(source="network.code")
    operator = serializers.CharField(source="network.operator_id")
    upstream = serializers.CharField(source="network.upstream")
    differential = serializers.CharField(allow_null=True)
    losses = serializers.CharField(allow_null=True)
    default = serializers.CharField(allow_null=True)
    last_resort = serializers.CharField(allow_null=True)
    exempt_from_nominating = serializers.BooleanField(help_text="As long as it trades nothing (6.6.5.9)")


class StructureSerializer(serializers.Serializer):
    networks = PowerNetworkSerializer(many=True)
    trades = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()), help_text="Pairs: delivering, receiving"
    )
