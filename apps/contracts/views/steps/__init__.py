"""Each step, with its page and its API route."""

from apps.contracts.views.steps import applying, holding, networks

ALL = (*applying.ALL, *holding.ALL, *networks.ALL)
