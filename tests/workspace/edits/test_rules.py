from dataclasses import replace

import pytest

from bmtsp.errors import InputError
from bmtsp.workspace.edits.rules import with_format_3
from bmtsp.workspace.sources import samples


def paper():
    return samples.sample_draft("paper")


@pytest.mark.parametrize(
    ("table", "column"),
    [("lanes", "min load"), ("lanes", "cost per trip"), ("sites", "max sources"), ("sites", "storage")],
)
def test_a_further_column_gains_no_meaning_in_format_3(table, column):
    draft = paper()
    ruled = with_format_3(replace(draft, **{table: getattr(draft, table).assign(**{column: "2"})}))
    assert ruled.has_rules
    assert set(getattr(ruled, table)[f"old {column} column"]) == {"2"}
    assert not ruled.checked.needs_format_3


def test_a_charge_does_not_spread_to_a_group_that_is_named_like_its_site():
    draft = paper()
    site = draft.sites["site"].iloc[0]
    charges = draft.charges.reindex([0]).assign(charge="supply", stage="*", site=site, cost="1").astype("str")
    with pytest.raises(InputError, match="both a site and a group"):
        with_format_3(replace(draft, sites=draft.sites.assign(group=site), charges=charges))
