from typing import Any

from rest_framework import serializers

from apps.accounts.models import Invitation, Policy
from apps.core.models import AuditEntry, Level, Member, Notice, Party, Token
from apps.exchange.models import Delegation


class LevelField(serializers.ChoiceField):
    """A level by its name."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__([level.name.lower() for level in Level], **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        return Level[super().to_internal_value(data).upper()]

    def to_representation(self, value: Any) -> str:
        return Level(value).name.lower()


def _party(**options: Any) -> serializers.PrimaryKeyRelatedField:
    return serializers.PrimaryKeyRelatedField(
        queryset=Party.objects.all(), pk_field=serializers.CharField(max_length=40), **options
    )


class WhySerializer(serializers.Serializer):
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=500, help_text="For the audit trail."
    )


class ForPartySerializer(serializers.Serializer):
    party = _party(required=False, help_text="Only the operator names one.")


class MeSerializer(serializers.Serializer):
    party = serializers.CharField(source="party_id")
    roles = serializers.ListField(child=serializers.CharField())
    level = LevelField()
    is_admin = serializers.BooleanField()
    is_operator = serializers.BooleanField()
    author = serializers.CharField(help_text="As the audit trail names the caller.")


class TodoSerializer(serializers.Serializer):
    title = serializers.CharField()
    url = serializers.CharField()
    due = serializers.DateTimeField(source="deadline", allow_null=True)
    detail = serializers.CharField()


class MemberSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username")
    email = serializers.CharField(source="user.email")
    level = LevelField()
    has_totp = serializers.BooleanField()
    last_login = serializers.DateTimeField(source="user.last_login", allow_null=True)

    class Meta:
        model = Member
        fields = ("id", "party", "username", "email", "level", "is_admin", "has_totp", "last_login")


class MemberChangeSerializer(WhySerializer):
    level = LevelField(required=False)
    is_admin = serializers.BooleanField(default=None, allow_null=True)


class InvitationSerializer(serializers.ModelSerializer):
    level = LevelField()
    status = serializers.CharField(help_text="open, accepted, withdrawn or expired")

    class Meta:
        model = Invitation
        fields = ("id", "party", "email", "level", "is_admin", "created_at", "expires_at", "status")


class InvitedSerializer(InvitationSerializer):
    link = serializers.CharField(help_text="Also emailed. It can't be shown again.")

    class Meta(InvitationSerializer.Meta):
        fields: Any = (*InvitationSerializer.Meta.fields, "link")


class InviteSerializer(ForPartySerializer, WhySerializer):
    email = serializers.EmailField(max_length=254)
    level = LevelField()
    is_admin = serializers.BooleanField(default=False)


class TokenSerializer(serializers.ModelSerializer):
    level = LevelField()
    status = serializers.CharField(help_text="valid or revoked")

    class Meta:
        model = Token
        fields = ("id", "party", "label", "prefix", "level", "is_admin", "created_at", "used_at", "status")


class CreatedTokenSerializer(TokenSerializer):
    secret = serializers.CharField(help_text="It can't be shown again.")

    class Meta(TokenSerializer.Meta):
        fields: Any = (*TokenSerializer.Meta.fields, "secret")


class NewTokenSerializer(ForPartySerializer):
    label = serializers.CharField(max_length=100)  # type: ignore[assignment]
    level = LevelField()
    is_admin = serializers.BooleanField(default=False)


class DelegationSerializer(serializers.ModelSerializer):
    first_day = serializers.DateField()
    last_day = serializers.DateField(allow_null=True)
    status = serializers.CharField(help_text="planned, active or ended")

    class Meta:
        model = Delegation
        fields = ("id", "party", "provider", "kinds", "first_day", "last_day", "withdrawn_at", "status")


class DelegateSerializer(ForPartySerializer, WhySerializer):
    provider = _party()
    kinds = serializers.ListField(child=serializers.CharField(max_length=60), max_length=200)
    first_day = serializers.DateField()
    last_day = serializers.DateField(default=None, allow_null=True, help_text="Included.")


class NoticeSerializer(serializers.ModelSerializer):
    unread = serializers.BooleanField()

    class Meta:
        model = Notice
        fields = ("id", "party", "at", "subject", "body", "url", "unread")


class NoticesReadSerializer(serializers.Serializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        max_length=1000,
        help_text="Without it, all of them.",
    )


class AuditEntrySerializer(serializers.ModelSerializer):
    who = serializers.CharField(help_text="The user or token, where it is this party's own.")

    class Meta:
        model = AuditEntry
        fields = ("id", "at", "recorded_at", "party", "who", "action", "subject", "reason")


class SecurityPolicySerializer(serializers.Serializer):
    totp = serializers.ChoiceField(Policy.Required.choices, help_text="Who needs a second factor.")


class PolicyChangeSerializer(SecurityPolicySerializer, WhySerializer):
    pass
