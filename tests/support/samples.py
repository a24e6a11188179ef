"""A job of the tests' own, so that runs are tested apart from any market's rules."""

from datetime import date

import pytest
from django import forms

from apps.core.models import ParameterValue, Role
from apps.core.rules import amounts, calendar, gasdays
from apps.core.rules.errors import PortalError
from apps.core.services import parameters
from apps.exchange.services import archive, outbox
from apps.runs.rules import Flagged
from apps.runs.services import registry

MARKET = """id,name,roles
Clearing,The Clearing,gas_clearing
GRD1,Réseau du Nord,gas_dso
ALPHA,Alpha Énergie,gas_supplier
BETA,Beta Gaz,gas_supplier
Coordinator,The Coordinator,power_coordinator
"""
SUPPLIERS = ("ALPHA", "BETA")
OCTOBER = {"month": "2020-10"}


def fees(*rows):
    """The name and text of a parameters table."""
    return "parameters.csv", "\n".join(["name,valid_from,value", *rows])


class FeeOptions(forms.Form):
    month = forms.DateField(input_formats=["%Y-%m"])


class FeeJob(registry.Job):
    """Bills each supplier the month's fee."""

    name, help, staff, form = "fees", "Bills the fees.", Role.GAS_CLEARING, FeeOptions
    review_template = "core/chart.html"

    def __init__(self, fee):
        self.fee = fee

    def order(self, options, at):
        return registry.Order(f"Fees of {calendar.month_name(options['month'])}", options["month"], "", {})

    def calculate(self, run, progress):
        progress(40, "Reading the fees")
        known = parameters.Parameters(run.revision)
        due = {party: known.find(self.fee, run.period, party) for party in SUPPLIERS}
        if None in due.values():
            raise PortalError("No fee is set for this month.")
        return registry.Calculation(
            files=[
                registry.File(f"fee_{party}.csv", f"eur\n{amounts.eur(fee * 100)}\n".encode(), (party,))
                for party, fee in due.items()
            ],
            flags=[Flagged(party, "no_fee", "It pays nothing.", (party,)) for party in due if not due[party]],
            sources=set(ParameterValue.objects.as_of(run.revision).values_list("added", flat=True)),
            parameters=known.used,
        )

    def publish(self, run, at):
        for output in run.outputs.exclude(audience=[]):
            data = archive.read(output.blob)
            outbox.send(output.name, data, kind="fee", sender="Clearing", to=output.audience[0], at=at)

    def review(self, run):
        """A chart of the gas day with 25 hours."""
        start = int(gasdays.start_of(date(2020, 10, 24)).timestamp())
        load = [1000 + 100 * (hour % 7) for hour in range(25)]
        data = {
            "unit": "kWh",
            "times": [start + 3600 * hour for hour in range(25)],
            "series": [
                {"label": "<b>Load</b>", "values": load, "kind": "step"},
                {"label": "Plan", "values": [1300] * 25, "kind": "line"},
                {"label": "Gap", "values": [value - 1300 for value in load], "kind": "bars"},
            ],
            "band": {"label": "Tolerance", "low": [1150] * 25, "high": [1450] * 25},
        }
        return {"id": "load", "label": "Load by hour", "data": data}


@pytest.fixture
def sample_market(load):
    """The parties of MARKET."""
    load("parties.csv", MARKET)


@pytest.fixture
def fee_job(sample_market, monkeypatch):
    """The job `fees` and its parameter `gas.fee`, for this test alone."""
    monkeypatch.setattr(parameters, "DECLARED", dict(parameters.DECLARED))
    fee = parameters.Parameter(
        "gas.fee", "A month's fee in EUR.", "None", parameters.decimal(2, 10_000), per=Role.GAS_SUPPLIER
    )
    job = FeeJob(fee)
    monkeypatch.setitem(registry._jobs, job.name, job)
    return job
