"""Opens a page of `aliasfi report` in headless Chromium or Firefox, to use it, time it or take a picture of it.

Both are driven through WebDriver BiDi, which Firefox speaks by itself and Chromium through chromedriver.
"""
import argparse
import base64
import http.client
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

import websocket  # type: ignore[import]

from common import Failure, run_script

BROWSERS = ["chromium", "firefox"]
PATIENCE = 60  # In seconds.
TAB, ENTER, SHIFT, ESCAPE, SPACE, DOWN = "\ue004", "\ue006", "\ue008", "\ue00c", "\ue00d", "\ue015"

# No name resolves in either browser, so a page that needs a network fails.
CHROMIUM_FLAGS = """--headless=new --disable-gpu --disable-dev-shm-usage --disable-quic --no-first-run --no-proxy-server
    --disable-background-networking --disable-component-update --disable-sync""".split() + [
    "--host-resolver-rules=MAP * ~NOTFOUND"
]
FIREFOX_PREFERENCES = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "services.settings.server": "data:,",
}


class Browser:
    """One tab. The mouse and the keys give real input events."""

    def __init__(self, address: str, needs_session: bool) -> None:
        port = int(address.split(":")[2].split("/")[0])
        # With a socket of its own the library asks no proxy.
        line = socket.create_connection(("127.0.0.1", port), PATIENCE)
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection = websocket.create_connection(address, PATIENCE, socket=line, suppress_origin=True)
        self.sent = 0
        self.log: list[str] = []  # The page's errors, and all that it prints.
        if needs_session:
            self.send("session.new", capabilities={})
        self.tab = self.send("browsingContext.create", type="tab")["context"]
        self.send("session.subscribe", events=["log.entryAdded"], contexts=[self.tab])
        self.resize(1280, 800)

    def send(self, method: str, **parameters: Any) -> Any:
        self.sent += 1
        self.connection.send(json.dumps({"id": self.sent, "method": method, "params": parameters}))
        while (message := json.loads(self.connection.recv())).get("id") != self.sent:
            if message.get("method") == "log.entryAdded":
                self.log.append(message["params"]["text"])
        if "error" in message:
            raise Failure(f"{method}: {message['message']}")
        return message["result"]

    def evaluate(self, function: str, *arguments: Any) -> Any:
        """Calls a function in the page. Its arguments and its result are what JSON can hold."""
        call = f"(async () => JSON.stringify(await ({function})(...{json.dumps(arguments)}) ?? null))()"
        done = self.send("script.evaluate", expression=call, target={"context": self.tab}, awaitPromise=True)
        if done["type"] == "exception":
            raise Failure(f"{done['exceptionDetails']['text']} in {function} with {arguments}")
        return json.loads(done["result"]["value"])

    def wait_for(self, condition: str, *arguments: Any) -> None:
        deadline = time.monotonic() + PATIENCE / 4
        while not self.evaluate(condition, *arguments):
            if time.monotonic() > deadline:
                raise Failure(f"waited in vain for {condition} with {arguments}")
            time.sleep(0.02)

    def open(self, page: Path, view: str = "summary") -> None:
        # A query makes it a new document even if only the view differs.
        address = f"{page.resolve().as_uri()}?{self.sent}#{view}"
        self.send("browsingContext.navigate", context=self.tab, url=address, wait="complete")

    def resize(self, width: int, height: int) -> None:
        self.send("browsingContext.setViewport", context=self.tab, viewport={"width": width, "height": height})

    def perform(self, kind: str, actions: list[dict[str, Any]]) -> None:
        self.send("input.performActions", context=self.tab, actions=[{"type": kind, "id": kind, "actions": actions}])

    def press(self, keys: str) -> None:
        self.perform("key", [{"type": move, "value": key} for key in keys for move in ("keyDown", "keyUp")])

    def press_with_shift(self, key: str) -> None:
        moves = [("keyDown", SHIFT), ("keyDown", key), ("keyUp", key), ("keyUp", SHIFT)]
        self.perform("key", [{"type": move, "value": value} for move, value in moves])

    def click(self, selector: str, text: str = "") -> None:
        """On the first such element, or the first with this text. Whatever covers it gets the click instead."""
        x, y = self.evaluate(
            """(selector, text) => {
              const element = [...document.querySelectorAll(selector)].find((e) => !text || e.textContent === text);
              element.scrollIntoView({block: 'nearest', inline: 'nearest'});
              const box = element.getClientRects()[0];
              return [box.left + Math.min(box.width / 2, 20), box.top + box.height / 2].map(Math.round);
            }""",
            selector,
            text,
        )
        clicks = [{"type": move, "button": 0} for move in ("pointerDown", "pointerUp")]
        self.perform("pointer", [{"type": "pointerMove", "x": x, "y": y, "duration": 0}, *clicks])

    def texts(self, selector: str) -> list[str]:
        found: list[str] = self.evaluate("(s) => [...document.querySelectorAll(s)].map((e) => e.textContent)", selector)
        return found

    def find(self, name: str) -> None:
        self.press(f"/{name}{ENTER}")
        self.wait_for("() => document.querySelector('#facts') !== null")

    def take_picture(self, file: Path) -> None:
        file.write_bytes(base64.b64decode(self.send("browsingContext.captureScreenshot", context=self.tab)["data"]))


def program(*names: str) -> str:
    for name in names:
        if path := shutil.which(name):
            return path
    raise Failure(f"cannot find {names[0]}; `make packages-check` installs it")


@contextmanager
def serving(command: list[str], folder: Path, announcement: str) -> Iterator[int]:
    """Runs a server, and gives the port that it announces. Its children end with it."""
    log = folder / "log"
    with log.open("w") as output:
        environment = {**os.environ, "HOME": str(folder), "TMPDIR": str(folder)}
        server = subprocess.Popen(command, stdout=output, stderr=output, env=environment, start_new_session=True)
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(announcement, log.read_text(errors="replace"))):
            if server.poll() is not None or time.monotonic() > deadline:
                raise Failure(f"{command[0]} did not start:\n{log.read_text(errors='replace')}")
            time.sleep(0.05)
        yield int(found[1])
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


@contextmanager
def chromium(folder: Path) -> Iterator[Browser]:
    # Its sandbox does not start for root.
    flags = [*CHROMIUM_FLAGS, *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    wanted = {"webSocketUrl": True, "goog:chromeOptions": {"binary": program("chromium"), "args": flags}}
    with serving([program("chromedriver"), "--port=0"], folder, r"successfully on port (\d+)\.") as port:
        driver = http.client.HTTPConnection("127.0.0.1", port, PATIENCE)
        driver.request("POST", "/session", json.dumps({"capabilities": {"alwaysMatch": wanted}}))
        session = json.load(driver.getresponse())["value"]
        if "error" in session:
            raise Failure(f"Chromium did not start: {session['message']}")
        yield Browser(session["capabilities"]["webSocketUrl"], needs_session=False)


@contextmanager
def firefox(folder: Path) -> Iterator[Browser]:
    lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in FIREFOX_PREFERENCES.items()]
    (folder / "user.js").write_text("".join(lines))
    flags = ["--headless", "--no-remote", "--profile", str(folder), "--remote-debugging-port=0", "about:blank"]
    with serving([program("firefox-esr", "firefox"), *flags], folder, r"BiDi listening on ws://\S+:(\d+)\n") as port:
        yield Browser(f"ws://127.0.0.1:{port}/session", needs_session=True)


@contextmanager
def started(name: str) -> Iterator[Browser]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with (firefox if name == "firefox" else chromium)(Path(folder)) as browser:
            yield browser


def seconds_until_usable(page: Path, name: str = "chromium") -> float:
    """From opening the page until a search has led to main."""
    with started(name) as browser:
        start = time.perf_counter()
        browser.open(page)
        browser.find("main")
        return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("picture", type=Path, help="a PNG file to write")
    parser.add_argument("--browser", choices=BROWSERS, default=BROWSERS[0])
    parser.add_argument("--view", default="summary", help="what follows the # in the address")
    parser.add_argument("--find", help="go to this function or variable instead")
    parser.add_argument("--width", type=int, default=1280)
    parser.add_argument("--height", type=int, default=800)
    arguments = parser.parse_args()
    with started(arguments.browser) as browser:
        browser.resize(arguments.width, arguments.height)
        browser.open(arguments.page, arguments.view)
        if arguments.find:
            browser.find(arguments.find)
        browser.take_picture(arguments.picture)
    return 0


if __name__ == "__main__":
    run_script(main)
