"""Chromium, for the tests, the benchmark and the picture of the report."""

import contextlib
import os
import shutil
import subprocess
import tempfile

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 800}
_QUIET = [
    f"--disable-{name}"
    for name in ("background-networking", "component-update", "sync", "quic", "gpu")
]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def loaded_markup(path):
    """Return a page once its scripts have run, in a browser that no debugger slows."""
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = [
            "--headless",
            "--no-first-run",
            f"--user-data-dir={profile}",
            *as_root,
            *_QUIET,
        ]
        command = [find_chromium(), *flags, "--dump-dom", path.as_uri()]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@contextlib.contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


@contextlib.contextmanager
def opened(browser, path, viewport=LAPTOP, **options):
    """Yield a page once it is ready, and fail if it logged an error or made a request."""
    page, faults = browser.new_page(viewport=viewport, **options), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message))
    own = (path.as_uri(), "blob:", "data:")
    page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent))
    try:
        page.goto(path.as_uri())
        page.frames[-1].wait_for_selector("body[data-ready]")
        yield page
    finally:
        page.close()
        assert not faults, faults
