import gc
import os
import shutil

import pytest

# As in the command: importing and compiling make millions of lasting objects, which the collector
# would scan again and again.
gc.set_threshold(100_000)
# The tests run side by side, and the idle threads of each process's BLAS would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def jobs_apart(tmp_path_factory):
    """No test may touch the jobs that the planner has saved for the user."""
    os.environ["LADENROUTE_JOBS"] = str(tmp_path_factory.mktemp("jobs"))


@pytest.fixture(scope="module")
def browser():
    chromium = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if not chromium:
        pytest.skip("needs Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        yield browser
        browser.close()
