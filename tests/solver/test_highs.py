from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse as sp

import bmtsp
from bmtsp.solver import check
from bmtsp.solver.highs import new_highs


def on_a_new_thread(work):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


def test_highs_starts_no_threads_of_its_own():
    highs = on_a_new_thread(lambda: new_highs(sp.eye_array(1), *np.ones((4, 1))))
    assert highs.getOptions().threads == 1


def test_every_highs_is_made_in_one_place():
    sources = Path(bmtsp.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "Highs(" in path.read_text("utf-8")] == ["highs.py"]


def test_a_caller_may_have_run_highs_on_several_threads_before(paper):
    def work():
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 3)
        own.addVar(0, 1)
        own.run()
        check(paper)
        return bmtsp.solve(paper).plan_within("cost", 116, whole_units=True).totals, own.run()

    assert on_a_new_thread(work) == ((115, 149), highspy.HighsStatus.kOk)
