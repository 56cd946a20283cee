"""The rules that single tables have for renaming and copying, beyond what their descriptions can say."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bmtsp.errors import InputError
from bmtsp.model.schema import ANY, OPENING
from bmtsp.model.tables.descriptions import CHARGE_TABLE, LINK_TABLE
from bmtsp.model.tables.handovers import is_handover
from bmtsp.model.tables.specs import TableSpec
from bmtsp.model.tables.tariffs import LENGTH, PER_KM, parts_of
from bmtsp.notices import Code
from bmtsp.workspace.closure_table import SitesAndLanes, with_site_renamed
from bmtsp.workspace.draft import Draft
from bmtsp.workspace.draft_tables import CLOSURE_TABLE
from bmtsp.workspace.edits.cells import appended


@dataclass(frozen=True)
class Renaming:
    """The site `old` of the draft `before` gets the name `new` in some of its stages, or in all."""

    before: Draft
    stages: Collection[str]
    old: str
    new: str

    @cached_property
    def splits(self) -> bool:
        """Whether other stages keep the old name, so that one name becomes two."""
        sites = self.before.sites
        return bool(((sites["site"] == self.old) & ~sites["stage"].isin(self.stages)).any())

    @cached_property
    def merges(self) -> bool:
        """Whether other stages have the new name already, so that two names become one."""
        return bool((self.before.sites["site"] == self.new).any())


def rule_for_renaming(spec: TableSpec, renaming: Renaming) -> Callable[[Renaming, Draft], pd.DataFrame] | None:
    """Returns the table's own rule for the sites in its key, if this renaming needs one.

    The rule is given the draft with its sites and lanes renamed, and returns the table.
    """
    rules = {LINK_TABLE: _terms_renamed}
    if renaming.splits or renaming.merges:
        rules |= {CHARGE_TABLE: _charges_split_or_merged, CLOSURE_TABLE: _closures_split_or_merged}
    return rules.get(spec)


def _terms_renamed(renaming: Renaming, after: Draft) -> pd.DataFrame:
    """Renames a site in the links. A term for all stages can follow only if no name is split or merged."""
    links, lanes, old = after.links, renaming.before.lanes, renaming.old
    in_all_stages = (links["stage"] == ANY) & (links[["from", "to"]] == old).any(axis=1)
    if in_all_stages.any() and (renaming.splits or renaming.merges):
        raise InputError(
            f'The link "{links["link"][in_all_stages].iloc[0]}" names {old} in all stages. '
            "Rename it in all of them, to an unused name."
        )
    # A term that names both ends of a handover has the stage that the handover leaves, so its `to` lies in another.
    handovers = lanes[(lanes["to"] == old) & is_handover(lanes)]
    landing = dict(zip(zip(handovers["stage"], handovers["from"], strict=True), handovers["to_stage"], strict=True))
    to_stage = pd.Series(
        [landing.get(key, key[0]) for key in zip(links["stage"], links["from"], strict=True)], links.index, "str"
    )
    return links.assign(
        **{
            end: links[end].mask((links[end] == old) & stage.isin([*renaming.stages, ANY]), renaming.new)
            for end, stage in (("from", links["stage"]), ("to", to_stage))
        }
    )


def _closures_split_or_merged(renaming: Renaming, after: Draft) -> pd.DataFrame:
    was, now = (SitesAndLanes(draft.sites, draft.lanes) for draft in (renaming.before, after))
    return with_site_renamed(after.closures, was, now, renaming.stages, renaming.old, renaming.new)


def _charges_split_or_merged(renaming: Renaming, after: Draft) -> pd.DataFrame:
    """Charges per unit are written out for each stage of both names, renamed there, and joined again where equal."""
    charges, old, new = after.charges, renaming.old, renaming.new
    touched = charges["site"].isin([old, new]) & ~_is_opening(charges)
    general = touched & charges["stage"].isin([ANY, ""])
    spread = charges[general].drop(columns="stage").merge(renaming.before.sites[["stage", "site"]], on="site")
    rows = pd.concat([charges[touched & ~general], spread], ignore_index=True)
    rows["site"] = rows["site"].mask((rows["site"] == old) & rows["stage"].isin(renaming.stages), new)
    # Equal rows in one stage add up, so each is numbered and joined only with its like in the other stages.
    alike = [*(rows[name] for name in rows if name != "stage"), rows.groupby(list(rows)).cumcount()]
    in_all = rows.groupby(alike)["stage"].transform("size") == rows["site"].map(after.sites["site"].value_counts())
    is_first = rows.groupby(alike).cumcount() == 0
    joined = rows.assign(stage=rows["stage"].mask(in_all, ANY))[is_first | ~in_all]
    return _openings_split_or_merged(renaming, appended(charges[~touched], joined))


def _openings_split_or_merged(renaming: Renaming, charges: pd.DataFrame) -> pd.DataFrame:
    """A name is opened once for all its stages. So a site that is split pays twice, and two that are merged once."""
    old, new = renaming.old, renaming.new
    own, others = (charges[_is_opening(charges) & (charges["site"] == name)] for name in (old, new))
    kept = charges if renaming.splits else charges.drop(index=own.index)
    if others.empty:
        return appended(kept, own.assign(site=new))
    cells = [sorted(rows.drop(columns=list(CHARGE_TABLE.key)).to_numpy().tolist()) for rows in (own, others)]
    if len(own) and cells[0] != cells[1]:
        raise InputError(
            f"{old} and {new} would be one site, but their opening charges differ. Make them equal, or remove one."
        )
    return kept


def _is_opening(charges: pd.DataFrame) -> pd.Series:
    return charges["charge"].str.lower() == OPENING


def _whole_links(draft: Draft, terms: pd.DataFrame, name: str) -> pd.DataFrame:
    """A link is copied only if all its terms lie in the stage and none names a handover. The copy gets a new name."""
    handovers = draft.lanes[is_handover(draft.lanes)]
    named, crossing = (pd.MultiIndex.from_frame(rows[["stage", "from", "to"]]) for rows in (terms, handovers))
    inner = terms[~named.isin(crossing)]
    whole = inner[~inner["link"].isin(draft.links["link"].drop(index=inner.index))]
    return whole.assign(link=whole["link"] + f" ({name})")


def _charges_per_unit(draft: Draft, charges: pd.DataFrame, name: str) -> pd.DataFrame:
    """An opening is not copied, as it is paid once for all stages."""
    return charges[~_is_opening(charges)]


COPYING = {LINK_TABLE: _whole_links, CHARGE_TABLE: _charges_per_unit}
"""By table, a function from the draft, the rows of a stage and the name of its copy to the rows that are copied."""


def with_parts_renamed(tariffs: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    """Renames a rate in the headers of its flat part and of its part per km."""
    parts = parts_of(old, tariffs.columns)
    if parts and LENGTH.search(new):
        raise InputError(
            f'"{new}" holds a length: the tariffs would take it for a rate by distance. Choose another.',
            code=Code.UNUSABLE_NAME,
        )
    return tariffs.rename(columns={part: new + "".join(PER_KM.findall(part)) for part in parts})
