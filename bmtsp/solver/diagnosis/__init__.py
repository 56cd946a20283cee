"""Explains why a part has no front, in the user's names and numbers."""

from __future__ import annotations

from bmtsp.errors import BmtspError, InfeasibleError
from bmtsp.model.instance import Instance
from bmtsp.model.results.link_values import shares_of
from bmtsp.model.results.views import view_of
from bmtsp.solver.control import Stop
from bmtsp.solver.decisions.model import DecisionModel
from bmtsp.solver.diagnosis.bottlenecks import bottleneck
from bmtsp.solver.diagnosis.clashes import clashing_links
from bmtsp.solver.diagnosis.loops import endless_gain
from bmtsp.solver.diagnosis.products import explain_products
from bmtsp.solver.diagnosis.rule_trials import without_links
from bmtsp.solver.diagnosis.rules import clashing_rules
from bmtsp.solver.diagnosis.shortages import plain_shortage
from bmtsp.solver.instance_network import network_without_rules
from bmtsp.solver.network import Network


def explain(instance: Instance, part: Network, stop: Stop) -> BmtspError | None:
    """Returns an error with the plainest cause for which `part` has no front, or None if it has one."""
    if len(instance.activities.rules):
        return explain_decisions(instance, stop)
    error = _explain_part(instance, part, stop)
    return explain_decisions(instance, stop) if error and _links_are_rules(instance) else error


def explain_decisions(instance: Instance, stop: Stop) -> BmtspError | None:
    """Does the same for a whole instance, which may have decisions or design rules.

    A cause in the network itself comes first, then rules that clash, and last a gain that not even the limits end.
    """
    bare, is_endless = network_without_rules(instance), False
    if _links_are_rules(instance):
        bare = without_links(bare, view_of(instance).links.index.to_numpy())
    for part in bare.parts():
        if isinstance(error := _explain_part(instance, part, stop), InfeasibleError):
            return error
        is_endless |= error is not None
    if error := clashing_rules(instance, stop):
        return error
    if not is_endless:
        return None
    model = DecisionModel.of(instance)
    limited = (model.has_only_openings and model.network_with(model.high)) or model.network
    return next(filter(None, (_explain_part(instance, part, stop) for part in limited.parts())), None)


def _links_are_rules(instance: Instance) -> bool:
    """Whether the user's links are weighed along with the design rules, which also words a share as a percentage."""
    return bool(len(instance.activities.rules) or shares_of(view_of(instance)))


def _explain_part(instance: Instance, part: Network, stop: Stop) -> BmtspError | None:
    if instance.breakdown:
        return explain_products(instance, instance.breakdown, part, stop)
    return (
        plain_shortage(instance, part)
        or bottleneck(instance, part, stop)
        or clashing_links(instance, part, stop)
        or endless_gain(instance, part, stop)
    )
