"""Explains why a part has no front, in the user's names and numbers."""

from __future__ import annotations

from bmtsp.errors import BmtspError
from bmtsp.model.instance import Instance
from bmtsp.solver.control import Stop
from bmtsp.solver.diagnosis.bottlenecks import bottleneck
from bmtsp.solver.diagnosis.clashes import clashing_links
from bmtsp.solver.diagnosis.loops import endless_gain
from bmtsp.solver.diagnosis.products import explain_products
from bmtsp.solver.diagnosis.rules import clashing_rules
from bmtsp.solver.diagnosis.shortages import plain_shortage
from bmtsp.solver.network import Network, network_without_rules


def explain(instance: Instance, part: Network, stop: Stop) -> BmtspError | None:
    """Returns an error with the plainest cause for which `part` has no front, or None if it has one."""
    return explain_decisions(instance, stop) if len(instance.activities.rules) else _explain_part(instance, part, stop)


def explain_decisions(instance: Instance, stop: Stop) -> BmtspError | None:
    """Does the same for a whole instance with decisions or design rules. A cause in the network itself comes first."""
    for part in network_without_rules(instance).parts():
        if error := _explain_part(instance, part, stop):
            return error
    return clashing_rules(instance, stop)


def _explain_part(instance: Instance, part: Network, stop: Stop) -> BmtspError | None:
    if instance.breakdown:
        return explain_products(instance, instance.breakdown, part, stop)
    return (
        plain_shortage(instance, part)
        or bottleneck(instance, part, stop)
        or clashing_links(instance, part, stop)
        or endless_gain(instance, part, stop)
    )
