"""pypowsybl, which is an optional extra, and the reading of one model with it."""

import importlib
import importlib.util
import logging
from typing import Any

from apps.core.rules.errors import PortalError
from apps.flowbased.rules.domains import Unusable

NOT_INSTALLED = (
    "Grid models need pypowsybl. Install it with `pip install '.[grid]'` or `make install-grid` in the "
    "portal's folder, or load the table flowbased_flows or flowbased_domains instead."
)


def is_installed() -> bool:
    return importlib.util.find_spec("pypowsybl") is not None


def library() -> Any:
    """Imported on first use: it is optional, takes seconds, and must not be loaded before a worker forks."""
    if not is_installed():
        raise PortalError(NOT_INSTALLED)
    logging.getLogger("powsybl").setLevel(logging.CRITICAL)  # what matters reaches us as an exception
    return importlib.import_module("pypowsybl")


def read(name: str, text: str, number: int = 0) -> Any:
    try:
        return library().network.load_from_string(f"model{number}.uct", text)  # a merge needs distinct names
    except library().PyPowsyblError as error:
        raise Unusable(f"The grid model {name} can't be read: {error}") from None


def dc_parameters() -> Any:
    loadflow = library().loadflow
    return loadflow.Parameters(balance_type=loadflow.BalanceType.PROPORTIONAL_TO_LOAD)


def check(name: str, text: str) -> None:
    """A model must be readable, and its load flow must converge (Flow-Based 4.2.1)."""
    network = read(name, text)
    try:
        results = library().loadflow.run_dc(network, library().loadflow.Parameters(distributed_slack=False))
    except library().PyPowsyblError as error:
        raise Unusable(f"The load flow of {name} fails: {error}") from None
    if results and results[0].status.name == "FAILED":
        raise Unusable(f"The load flow of {name} fails: {results[0].status_text}")
