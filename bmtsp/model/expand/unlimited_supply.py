"""Gives the origins that have no supply as much as is needed."""

from __future__ import annotations

import pandas as pd

from bmtsp import words
from bmtsp.model.expand.remarks import Remarks
from bmtsp.model.expand.sourced_table import ADDED
from bmtsp.notices import Code


def with_unlimited_supply(sites: pd.DataFrame, lanes: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Returns the sites with an unlimited supply for each that only sends, and whose supply is blank or unlisted."""
    key = ["stage", "site"] if "stage" in lanes and "stage" in sites else ["site"]
    senders = lanes.rename(columns={"from": "site"})[key].drop_duplicates()
    arrivals = lanes.assign(site=lanes["to"])
    if "to_stage" in lanes and "stage" in key:
        arrivals["stage"] = lanes["to_stage"].where(lanes["to_stage"] != "", lanes["stage"]).to_numpy()
    origins = pd.MultiIndex.from_frame(senders).difference(pd.MultiIndex.from_frame(arrivals[key]), sort=False)
    listed = pd.MultiIndex.from_frame(sites[key])
    supply = sites["supply"] if "supply" in sites else pd.Series("", sites.index, dtype="str")
    lacking = listed.isin(origins) & (supply == "").to_numpy()
    added = origins.difference(listed, sort=False).to_frame(index=False).assign(supply="inf")
    names = [*sites["site"][lacking], *added["site"]]
    if names:
        remarks.note("", f"With no supply given, these have as much as is needed: {words.listing(names)}.", Code.ADDED)
    sites = sites.assign(supply=supply.where(~lacking, "inf").to_numpy())
    return pd.concat([added.set_axis([ADDED] * len(added)), sites])[sites.columns].fillna("")
