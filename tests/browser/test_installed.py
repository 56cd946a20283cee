import os
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.harness import ROOT, Server


def test_the_wheel_serves_the_dashboard_with_its_samples_and_theme(visit, tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "zipfile", "-e", wheel, tmp_path / "site"], check=True)
    monkeypatch.setenv("PYTHONPATH", os.fspath(tmp_path / "site"))
    where = subprocess.check_output(
        [sys.executable, "-c", "import bmtsp.locations as l; print(l.SAMPLES)"], cwd=tmp_path, text=True
    )
    assert where.startswith(os.fspath(tmp_path / "site"))

    with Server(tmp_path, folder=tmp_path) as installed:
        visitor = visit(installed.url)
        visitor.sees("the knee")
        expect(visitor.page.get_by_role("button", name="Export").first).to_have_css(
            "background-color", "rgb(11, 107, 174)"
        )
        assert f"127.0.0.1:{installed.port}" in installed.log.read_text()
