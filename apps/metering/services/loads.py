"""Reads what was measured in a month, taking from M-1 what is missing."""

import numpy as np

from apps.core.rules.amounts import Ints
from apps.metering.models import ConnectorCurve, NetworkCurve, SupplierCurve
from apps.metering.rules import curves, names
from apps.metering.services.zone import MeteredPoint, Pair, Zone

FORGET_CONNECTOR_AFTER_MONTHS = 12


def network_file(zone: Zone, network: str) -> str:
    return names.NETWORK.format(network=network, month=zone.month.code)


def supplier_file(zone: Zone, pair: Pair) -> str:
    return names.SUPPLIER.format(network=pair[0], supplier=pair[1], month=zone.month.code)


def connector_file(zone: Zone, row: ConnectorCurve, *, other_way: bool = False) -> str:
    source, target = sorted([row.source_id, row.target_id], reverse=row.reversed != other_way)
    return names.CONNECTOR.format(
        connector=row.connector, source=source, target=target, month=zone.month.code
    )


def point_file(zone: Zone, point: MeteredPoint) -> str:
    if point.is_injection:
        return names.INJECTION.format(idpc=point.idpc, network=point.network, month=zone.month.code)
    return names.POINT.format(idpc=point.idpc, sent_on="aaaammjj")


def network_loads(zone: Zone) -> dict[str, Ints]:
    snapshot = zone.snapshot
    named = set(snapshot.facts(NetworkCurve).filter(month=zone.month.first).values_list("network", flat=True))
    named |= {network for network, _ in zone.sent | zone.served}
    named |= {end for row in zone.connectors for end in (row.source_id, row.target_id)}
    for network in sorted(named - zone.historical.keys()):
        snapshot.lacking.append(f"{network} has curves or points, and is not in the gas_networks table.")
    if not zone.historical:
        snapshot.lacking.append("The gas_networks table is empty.")
    return {
        network: snapshot.curve(NetworkCurve, network_file(zone, network), [supplier], network=network)
        for network, supplier in zone.historical.items()
    }


def transfers(zone: Zone) -> dict[str, Ints]:
    """What each network takes from the others, net."""
    inflow = {network: zone.month.zeros() for network in zone.historical}
    for row in zone.connectors:
        if not {row.source_id, row.target_id} <= inflow.keys():
            continue
        file, concerned = (
            connector_file(zone, row),
            [zone.historical[row.source_id], zone.historical[row.target_id]],
        )
        if row.month >= zone.month.plus(-1).first:
            key = {"connector": row.connector, "source": row.source_id, "target": row.target_id}
            wh = zone.snapshot.curve(ConnectorCurve, file, concerned, **key)
            inflow[row.target_id] += wh
            inflow[row.source_id] -= wh
        elif row.month >= zone.month.plus(-FORGET_CONNECTOR_AFTER_MONTHS).first:
            detail = f"Its last curve is for {row.month:%Y-%m}, so the connector counts as closed."
            zone.snapshot.flag(file, "connector_silent", detail, *concerned)
    return inflow


def sent_curve(zone: Zone, pair: Pair) -> Ints:
    network, supplier = pair
    concerned = [supplier, zone.historical.get(network, supplier)]
    return zone.snapshot.curve(
        SupplierCurve,
        supplier_file(zone, pair),
        concerned,
        owner=supplier,
        network=network,
        supplier=supplier,
    )


def point_load(zone: Zone, point: MeteredPoint) -> Ints:
    """A metered point's hours as consumption."""
    snapshot, month, file = zone.snapshot, zone.month, point_file(zone, point)
    wh, sources = zone.point_curve(point)
    snapshot.sources |= sources
    gaps = zone.needed_hours(point) & (wh == curves.MISSING)
    if gaps.any():
        earlier, sources = zone.earlier_point_curve(point)
        snapshot.sources |= sources
        wh = np.where(gaps, earlier, wh)
        if (unfilled := gaps & (wh == curves.MISSING)).any():
            snapshot.lacking.append(
                f"{file} is missing for {month.name_days(unfilled)}, and {month.plus(-1)} has no values to "
                "take its place."
            )
        concerned = [supplier for supplier, days in point.days.items() if (gaps & month.by_hour(days)).any()]
        concerned += [supplier for holders in zone.rights.get(point.id, []) for supplier in holders]
        detail = f"{month.name_days(gaps)}: missing, so taken from {month.plus(-1)} (Gas Code 3.4.2)."
        snapshot.flag(file, "substituted", detail, *concerned)
    return np.where(wh == curves.MISSING, 0, wh)


def metered_loads(zone: Zone) -> dict[Pair, Ints]:
    """Each calculated pair's metered points less its free injections, by who supplies each on each day."""
    loads = {pair: zone.month.zeros() for pair in zone.calculated}
    for point in zone.metered:
        if zone.needed_hours(point).any():
            wh = point_load(zone, point)
            for supplier, days in point.days.items():
                if (point.network, supplier) in loads:
                    loads[point.network, supplier] += wh * zone.month.by_hour(days)
    return loads
