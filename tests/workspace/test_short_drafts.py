"""A draft holds the short tables of a network with products and periods, and gives the same network back."""

from dataclasses import replace

import pytest

from bmtsp.workspace.draft import Draft
from bmtsp.workspace.storage.snapshot import Snapshot
from tests import orchard


@pytest.fixture
def instance():
    return orchard.orchard()


def test_the_draft_of_an_instance_makes_that_instance_after_it_was_stored(instance):
    draft = Snapshot.of(Draft.of(instance)).draft()
    assert draft.is_short
    assert draft.checked == instance


def test_a_wrong_cell_is_named_by_its_site_product_and_period(instance):
    draft = Draft.of(instance)
    row = draft.sites[(draft.sites["product"] != "") & (draft.sites["period"] != "")].iloc[0]
    wrong = replace(
        draft, sites=draft.sites.assign(supply=draft.sites["supply"].mask(draft.sites.index == row.name, "1o"))
    )
    assert str(wrong.checked).startswith(f"Site {row['site']} for {row['product']} in {row['period']}")
