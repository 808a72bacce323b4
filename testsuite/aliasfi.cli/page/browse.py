"""Runs the page's tests in one browser, on the pages that build.sh has written. Prints a line for each."""
import sys
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "scripts"))
import agreement  # noqa: E402
import contents  # noqa: E402
import handling  # noqa: E402
from browser import started  # noqa: E402
from reader import Reader, same  # noqa: E402

name, *chosen = sys.argv[1:]
with started(name) as browser:
    for width, tests in [(1280, agreement.TESTS + contents.TESTS + handling.TESTS), (400, handling.TESTS)]:
        browser.resize(width, 800)
        for test in (test for test in tests if not chosen or test.__name__ in chosen):
            browser.log.clear()
            try:
                test(Reader(browser))
                assert "[object" not in browser.texts("main")[0]
                same(browser.log, [])
                outcome = "passed"
            except Exception:
                traceback.print_exc(file=sys.stdout)
                outcome = "failed"
            print(f"{outcome}: {test.__name__} in {name} at {width} px", flush=True)
print("done")
