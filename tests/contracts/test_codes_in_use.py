"""Codes that are spent although no list says so."""

import pytest

from apps.core.rules.errors import PortalError
from apps.eic.services import directory, requests
from tests.contracts.journey import AT, acting, code, offered_annex

OWN, NEIGHBOURS = code("Coordination", "20"), code("Neighbour", "10")


def name(load, coordinator):
    rows = f"power.coordinator_eic,2020-01-01,{coordinator}\npower.neighbour_eic,2020-01-01,{NEIGHBOURS}"
    load("parameters.csv", f"name,valid_from,value\n{rows}")


def test_the_coordinators_code_is_not_issued_again(office, load):
    name(load, OWN.lower())
    with pytest.raises(PortalError, match="is taken"):
        requests.request_code(long_name="Beta", code=OWN, by=acting("BETA"), at=AT)
    assert requests.request_code(long_name="Coordination", by=acting("BETA"), at=AT).code != OWN


def test_no_party_gets_a_coordinators_code_for_its_perimeter(office, load):
    name(load, foreign := code("Coordination", "11"))
    for eic in (foreign, NEIGHBOURS):
        with pytest.raises(PortalError, match="another party's code"):
            offered_annex("BETA", eic)


def test_an_older_list_does_not_bring_a_deactivated_code_back(office, load):
    listed = f"EicCode;EicLongName;EicStatus\n{OWN};Gone;Active\n"
    load("X_eicCodes.csv", listed)
    request = requests.request_deactivation(directory.find(OWN), reason="Wound up", by=office, at=AT)
    requests.confirm(requests.forward(request, by=office, at=AT), by=office, at=AT)
    taken = load("X_eicCodes.csv", f"{listed}{NEIGHBOURS};Neighbour;Active\n")
    assert taken.notes == [f"These codes were deactivated here, and stay so: {OWN}."]
    assert (directory.find(OWN).active, directory.find(NEIGHBOURS).active) == (False, True)
