from rest_framework import serializers

from apps.eic.models import Code, Request


class EicCodeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Code
        fields = ("code", "valid", "active", *Code.FIELDS, "parent", "responsible")


class EicVersionSerializer(EicCodeSerializer):
    since = serializers.DateTimeField(source="added.at")

    class Meta(EicCodeSerializer.Meta):
        fields = (*EicCodeSerializer.Meta.fields, "since")  # type: ignore[assignment]


class EicRequestSerializer(serializers.ModelSerializer):
    kind = serializers.CharField()
    state = serializers.CharField()

    class Meta:
        model = Request
        fields = "__all__"


class EicVerdictSerializer(serializers.Serializer):
    code = serializers.CharField()
    valid = serializers.BooleanField()
    fault = serializers.CharField(allow_null=True)
    entry = EicCodeSerializer(allow_null=True)


class EicProposalsSerializer(serializers.Serializer):
    codes = serializers.ListField(child=serializers.CharField())
