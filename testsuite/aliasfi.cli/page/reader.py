"""What a reader does with a page, and the commands' answers about the same program."""
import json
import subprocess
from functools import cache
from pathlib import Path

from browser import TAB


@cache
def ask(folder, command, *words):
    """A broken rule or a small stack ends a command with 1, and it still answers."""
    done = subprocess.run(["aliasfi", command, "-q", "--format=json", "program", *words], cwd=folder,
                          capture_output=True, text=True)
    assert done.returncode in (0, 1) and done.stdout, done.stderr
    return json.loads(done.stdout)


def same(shown, expected):
    assert shown == expected, f"the page has\n  {shown}\nin place of\n  {expected}"


class Reader:
    def __init__(self, browser):
        self.browser = browser
        self.evaluate, self.texts, self.press = browser.evaluate, browser.texts, browser.press

    def open(self, folder, view="summary", page="page.html"):
        self.browser.open(Path(folder) / page, view)

    def text(self, selector):
        texts = self.texts(selector)
        assert len(texts) == 1, f"{selector} is {texts}"
        return texts[0]

    def arrive(self, heading):
        self.browser.wait_for("(heading) => document.querySelector('h1').textContent === heading", heading)

    def follow(self, text, heading, within="main"):
        self.browser.click(f"{within} a", text)
        self.arrive(heading)

    def back(self, heading):
        self.evaluate("() => history.back()")
        self.arrive(heading)

    def focus(self):
        return self.evaluate("() => document.activeElement.textContent")

    def tab_to(self, text):
        for _ in range(60):
            if self.focus() == text:
                return
            self.press(TAB)
        raise AssertionError(f"Tab does not lead to {text}")

    def is_in_sight(self, selector):
        """Whether the element is in the window, and nothing covers it."""
        return self.evaluate("""(selector) => {
          const element = selector === ':focus' ? document.activeElement : document.querySelector(selector);
          const box = element.getClientRects()[0];
          return Boolean(box) && element.contains(document.elementFromPoint(box.left + 3, box.top + box.height / 2));
        }""", selector)

    def read(self, addresses, extract):
        """Builds each view with all its lists unfolded, and gives what `extract` finds in it.

        Browsers limit how often an address may change, so the views are built aside. `extract` can use `all`, which
        gives the texts of a selector's elements in an element."""
        return self.evaluate("""(addresses) => addresses.map((words) => {
          const view = html('div', {}, viewAt(typeof words === 'string' ? words : address(...words)));
          for (const summary of view.querySelectorAll('summary')) summary.click();
          for (let more; (more = view.querySelector('.more'));) more.click();
          const each = (within, selector, take) => [...within.querySelectorAll(selector)].map(take);
          const all = (within, selector) => each(within, selector, (element) => element.textContent);
          const cells = (within, selector) => each(within, `${selector} tr + tr`, (row) => all(row, 'td'));
          return (""" + extract + """);
        })""", addresses)
