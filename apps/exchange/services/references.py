"""Columns and fields that name a party."""

from apps.core.models import Party, Role
from apps.core.rules.words import listed
from apps.exchange.rules.tables import Reference


def party(*roles: Role, **aliases: Role) -> Reference:
    """A party with one of the roles, in any letter case. An alias stands for the party with its role."""

    def find(ids: list[str]) -> dict[str, str]:
        candidates = list(Party.objects.with_role(*roles))
        known = {each.id.upper(): each.id for each in candidates}
        for alias, role in aliases.items():
            if holders := [each.id for each in candidates if role in each.roles]:
                known.setdefault(alias.upper(), holders[0])
        return {given: known[given.upper()] for given in ids if given.upper() in known}

    return Reference(
        find, f"a {listed((role.label for role in roles), conjunction='or')} in the parties table"
    )
