"""Who is told."""

from apps.core.models import Party


def with_role(*roles: str) -> list[str]:
    return list(Party.objects.with_role(*roles).values_list("id", flat=True))
