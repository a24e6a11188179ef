"""Parties, and the ways in which they reach the portal.

Where a party is asked for, its id will do, and None stands for the operator.
"""

from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.test import APIClient

from apps.core.models import OPERATOR, Actor, Level, Party
from apps.core.services import parties

PASSWORD = "a password for tests"


def as_party(party):
    return parties.find(party) if isinstance(party, str) else party


def as_actor(party, level=Level.APPROVER):
    if party is None or isinstance(party, Actor):
        return party or OPERATOR
    return Actor(party=as_party(party), level=level)


def as_file(name, content):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


class PartyAPI(APIClient):
    def send(self, name, content, **fields):
        return self.post("/api/v1/messages/", {"file": as_file(name, content), **fields}, format="multipart")


@pytest.fixture
def make_party(db):
    """make_party("GRD1", "gas_dso")"""

    def make(id, *roles, name=None):
        return Party.objects.create(id=id, name=name or f"{id} S.A.", roles=list(roles))

    return make


@pytest.fixture
def actor(db):
    """actor("GRD1", level=Level.VIEWER)"""
    return as_actor


@pytest.fixture
def make_user(db):
    """make_user("GRD1"): a member, whose password is PASSWORD."""

    def make(party, level=Level.APPROVER):
        party = as_party(party)
        name = f"{party.id.lower()}-{level.label}" if party else "operator"
        return parties.save_user(name, password=PASSWORD, party=party, level=level, operator=party is None)

    return make


@pytest.fixture
def client_for(make_user):
    """client_for("GRD1").get("/files/"): Django's client, signed in."""

    def make(party, level=Level.APPROVER):
        client = Client()
        client.force_login(make_user(party, level))
        return client

    return make


@pytest.fixture
def api_for(db):
    """api_for("GRD1").send("gas_points.csv", text): an API client with a token."""

    def make(party, level=Level.APPROVER):
        token = parties.create_token(as_party(party), at=datetime.now(UTC), level=level)
        client = PartyAPI()
        client.credentials(HTTP_AUTHORIZATION=f"Token {token}")
        return client

    return make
