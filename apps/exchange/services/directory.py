"""Stores the two tables that every market shares: parties and parameters."""

import difflib
from collections.abc import Iterable

import pandas as pd

from apps.core.models import MARKETS, Actor, ParameterValue, Party, Role
from apps.core.rules.errors import Forbidden
from apps.core.rules.words import listed, quoted
from apps.core.services import facts, parameters
from apps.exchange.services import tables
from apps.exchange.services.kinds import Receipt

SHARED_ROLES = {Role.REGULATOR, Role.MINISTRY, Role.SERVICE_PROVIDER}


def _outside(actor: Actor, names: Iterable[str], separator: str) -> list[str]:
    """The staff of a market keep its parties and parameters, and no other market's."""
    own = {market for role, market in MARKETS.items() if role in actor.roles}
    return [] if actor.is_operator else sorted(name for name in names if name.split(separator)[0] not in own)


def store_parties(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    counts = facts.Counts()
    stored = {party.id.upper(): party for party in Party.objects.all()}
    lines: dict[str, int] = {}
    for row in rows.itertuples():
        roles = row.roles.split()
        party = stored.get(row.id.upper()) or Party(id=row.id)
        if (earlier := lines.setdefault(row.id.upper(), row.line)) != row.line:
            receipt.findings.add(row.line, "id", f"Line {earlier} has the same id, in another letter case.")
        elif (party.name, sorted(party.roles)) == (row.name, sorted(roles)):
            counts.unchanged += 1
            receipt.changes.mark("unchanged", [row.line])
        elif foreign := _outside(receipt.by, _roles_touched(party, row.name, roles), "_"):
            raise Forbidden(
                f"Line {row.line}: {receipt.by} doesn't keep the parties with role {listed(foreign)}."
            )
        else:
            receipt.changes.mark("corrected" if party.name else "added", [row.line])
            counts.added += not party.name
            counts.corrected += bool(party.name)
            party.name, party.roles = row.name, roles
            party.save()
    return counts


def _roles_touched(party: Party, name: str, roles: list[str]) -> set[str]:
    """The roles whose keeper has to make this change.

    Any staff may add an authority as a party of its own. Giving its role to a party that is there already
    would let that party see more, so it is left to the operator.
    """
    changed = set(roles) ^ set(party.roles)
    if not party.name:
        return changed - SHARED_ROLES
    return changed | (set(roles) - SHARED_ROLES if name != party.name else set())


def stored_parties(actor: Actor) -> pd.DataFrame:
    rows = [(party.id, party.name, " ".join(party.roles)) for party in Party.objects.visible_to(actor)]
    return pd.DataFrame(sorted(rows), columns=["id", "name", "roles"])


def store_parameters(rows: pd.DataFrame, receipt: Receipt) -> facts.Counts:
    rows = rows.copy()
    for row in rows.itertuples():
        try:
            found = parameters.declaration(row.name)
        except ValueError as error:
            receipt.findings.add(row.line, "name", str(error))
            continue
        if found is None:
            receipt.findings.add(row.line, "name", _unknown(row.name))
            continue
        parameter, name = found
        if _outside(receipt.by, [name], "."):
            raise Forbidden(f"Line {row.line}: {name} is not for {receipt.by} to set.")
        rows.loc[row.Index, "name"] = name
        try:
            rows.loc[row.Index, "value"] = parameters.clean(parameter, row.value)
        except ValueError as error:
            receipt.findings.add(row.line, "value", str(error))
    repeated = rows[rows.duplicated(["name", "valid_from"])]
    receipt.findings.add_rows(
        repeated, "name", lambda row: f"An earlier line sets {row.name} from the same day."
    )
    receipt.readers = [
        role for role, market in MARKETS.items() if rows["name"].str.startswith(f"{market}.").all()
    ]
    return tables.merge(ParameterValue, rows, ["name", "valid_from"], receipt)


def _unknown(name: str) -> str:
    close = difflib.get_close_matches(name, parameters.DECLARED, n=1)
    hint = f"Did you mean {close[0]}?" if close else "The portal's page of formats lists them."
    return f"There is no parameter {quoted(name)}. {hint}"
