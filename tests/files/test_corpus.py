"""The reader against `corpus/`: a folder of synthetic files for each kind of layout that users keep."""

import numpy as np
import pytest

import bmtsp
from tests.files.corpus_cases import CASES, PLAIN, files_of, plain_network
from tests.instances import points
from tests.reference import front_by_linprog

NETWORKS = {path.stem for path in PLAIN.iterdir()} | {case["network"] for case in CASES.values() if "front" in case}


@pytest.mark.parametrize("case", CASES)
def test_files_as_they_are_give_their_front_or_their_refusal(case):
    expected, files = CASES[case], files_of(case)
    options = expected.get("options", {})
    assert expected["about"]
    if "refusal" in expected:
        with pytest.raises(getattr(bmtsp, expected["refusal"])) as raised:
            bmtsp.solve(bmtsp.read(files, **options), "direct")
        assert expected["says"]
        assert [words for words in expected["says"] if words not in str(raised.value)] == [], raised.value
    else:
        instance = bmtsp.read(files, **options)
        np.testing.assert_allclose(points(instance, "direct"), expected["front"], rtol=1e-8)
        assert set(expected.get("sites", ())) <= set(instance.sites["site"])


@pytest.mark.parametrize("network", sorted(NETWORKS))
def test_the_stored_fronts_are_those_of_the_plain_networks(network):
    stored = {name: case["front"] for name, case in CASES.items() if case.get("network") == network}
    front = front_by_linprog(plain_network(network))
    assert stored, "No case uses this network."
    for name, own in stored.items():
        np.testing.assert_allclose(own, front, rtol=1e-8, err_msg=f"{name} should have {front.tolist()}")
