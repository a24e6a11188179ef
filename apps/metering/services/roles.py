"""The parties of which the gas market has one."""

from apps.core.models import Party, Role


def _holder(role: Role) -> str | None:
    return Party.objects.with_role(role).values_list("id", flat=True).first()


def clearing() -> str | None:
    return _holder(Role.GAS_CLEARING)


def grt() -> str | None:
    return _holder(Role.GAS_TSO)


def is_clearing(party_id: str) -> bool:
    return Party.objects.with_role(Role.GAS_CLEARING).filter(id=party_id).exists()
