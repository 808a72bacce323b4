"""Uses tasks.html, tight.html and odd.html in headless Chromium, as a reader would. report.exp writes them."""
import json
import sys
from pathlib import Path

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "scripts"))
from browser import chromium  # noqa: E402


def texts(selector):
    return [element.get_attribute("textContent") for element in browser.find_elements("css selector", selector)]


def arrive(heading):
    wait = WebDriverWait(browser, 30, 0.05)
    wait.until(lambda _: browser.execute_script("return document.querySelector('h1').textContent") == heading, heading)


def click(text, heading, within="main"):
    browser.find_element("css selector", within).find_element("link text", text).click()
    arrive(heading)


def press(*keys):
    ActionChains(browser).send_keys(*keys).perform()


def walk_by_clicking():
    browser.get(Path("tasks.html").resolve().as_uri())
    arrive("Summary")
    assert "0 of 1 indirect calls" in texts("main")[0]
    click("app.c:sensor", "Stacks")
    assert texts("h2.marked")[0].startswith("app.c:sensor (task): 664 bytes, bounded")
    marked = "section:has(h2.marked) "
    assert texts(marked + ".deepest title") == ["app.c:sensor: 16 bytes", "app.c:read_filtered: 648 bytes"]
    boxes = browser.find_elements("css selector", marked + ".deepest rect")
    assert abs(boxes[1].rect["width"] / boxes[0].rect["width"] - 648 / 16) < 4
    boxes[1].click()
    arrive("app.c:read_filtered")
    assert "  volatile int samples[160];" in texts(".line") and texts(".line")[-1] == "}"
    click("app.c:sensor", "app.c:sensor", "#callers")
    assert "driver[rounds % 2].read" in texts(".marked")[0]
    assert texts(".site.call a") == texts("#callees a") == ["app.c:read_filtered", "app.c:read_switch"]
    click("drivers[].read", "app.c")
    assert texts(".marked")[0].startswith("struct driver drivers[]")
    browser.back()
    arrive("app.c:sensor")
    click("Diagnosis", "Diagnosis", "nav")
    assert any("_write" in text for text in texts(".cause"))


def walk_by_keyboard():
    press("/", "READ_")
    assert texts("#found li") == ["app.c:read_switch", "app.c:read_filtered"]
    press(Keys.ARROW_DOWN, Keys.ENTER)
    arrive("app.c:read_filtered")
    assert not browser.find_element("id", "found").is_displayed()
    for _ in range(20):
        if browser.switch_to.active_element.text != "task_yield":
            press(Keys.TAB)
    press(Keys.ENTER)
    arrive("task_yield")
    press("/", "no such")
    assert texts("#found li") == ["No function has such a name."]
    press(Keys.ESCAPE)
    assert not browser.find_element("id", "found").is_displayed()


def read_odd_names():
    browser.get(Path("odd.html").resolve().as_uri())
    arrive("Summary")
    press("/", "<b>", Keys.ENTER)
    arrive("<b>&amp;@DATA@.c:one")
    assert "</script><img src=x onerror=alert(1)> <!-- \\xff" in texts(".line")[0]
    click("main", "main", "#callers")
    assert len(texts(".site.call a")) == 8
    browser.find_element("css selector", ".site.call button").click()
    assert len(texts(".site.call a")) == 10
    assert not browser.find_elements("css selector", "b, img")


def agree_with_the_command():
    command = json.loads(Path("tight.json").read_text())
    browser.get(Path("tight.html").resolve().as_uri())
    arrive("Summary")
    assert texts("#failures p") == command["failures"] and "may need 748 bytes" in command["failures"][0]
    assert texts("table tr:nth-child(2) td")[:6] == ["748", "704", "-44", "app.c:sensor", "task", "may overflow"]
    assert "Changed since the build, so lines may be wrong: app.c" in texts(".warning")
    click("Stacks", "Stacks", "nav")
    assert f"{command['total']['bytes']:,} bytes" in texts("#total p")[0]
    assert len(texts("section.stack")) == len(command["stacks"])
    for stack in command["stacks"]:
        place = [text.split(" (")[0] for text in texts("section.stack h2")].index(stack["root"])
        section = f"section.stack:nth-of-type({place + 2}) "
        heading = texts(section + "h2")[0]
        assert f"({stack['kind']}): {stack['bytes']:,} bytes" in heading
        assert ("unbounded" in heading) != stack["bounded"] and ("may overflow" in heading) == bool(stack["failures"])
        assert all(f"{stack[key]:,}" in heading for key in ("with_switch", "stack_size") if key in stack)
        assert texts(section + "p strong") == stack["failures"]
        assert texts(section + "td:nth-child(1)") == [f"{step['bytes']:,}" for step in stack["path"]]
        assert texts(section + "td:nth-child(3)") == [step["loc"] for step in stack["path"]]
        marks = texts(section + "td:nth-child(4)")
        assert ["through a pointer" in mark for mark in marks] == [step["indirect"] for step in stack["path"]]
    browser.set_window_size(400, 800)
    assert browser.execute_script("return document.documentElement.scrollWidth <= window.innerWidth")
    browser.set_window_size(1280, 800)


def keep_the_place():
    browser.get(Path("odd.html").resolve().as_uri() + "#function/main")
    arrive("main")
    browser.find_element("css selector", ".site.call button").click()
    last = texts(".site.call a")[-1]
    click(last, last, ".site.call")
    browser.back()
    arrive("main")
    assert len(texts(".site.call a")) == 10 and browser.switch_to.active_element.text == last
    click("Files", "Files", "nav")
    assert len(texts("main a")) == 11


with chromium() as browser:
    for use in (walk_by_clicking, walk_by_keyboard, read_odd_names, agree_with_the_command, keep_the_place):
        use()
        assert "[object" not in texts("main")[0]
        assert browser.get_log("browser") == []
        print(use.__name__)
