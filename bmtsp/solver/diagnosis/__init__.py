"""Explains why a part has no front, in the user's names and numbers."""

from __future__ import annotations

from bmtsp.errors import BmtspError
from bmtsp.model.instance import Instance
from bmtsp.solver.control import Stop
from bmtsp.solver.diagnosis.bottlenecks import bottleneck
from bmtsp.solver.diagnosis.clashes import clashing_links
from bmtsp.solver.diagnosis.loops import endless_gain
from bmtsp.solver.diagnosis.products import explain_products
from bmtsp.solver.diagnosis.shortages import plain_shortage
from bmtsp.solver.network import Network


def explain(instance: Instance, part: Network, stop: Stop) -> BmtspError | None:
    """Returns an error with the plainest cause for which `part` has no front, or None if it has one."""
    if instance.breakdown:
        return explain_products(instance, instance.breakdown, part, stop)
    return (
        plain_shortage(instance, part)
        or bottleneck(instance, part, stop)
        or clashing_links(instance, part, stop)
        or endless_gain(instance, part, stop)
    )
