"""Getting about by mouse and by keyboard. Each of these runs in a wide window and in a narrow one."""
from browser import DOWN, ENTER, ESCAPE, SPACE, TAB
from reader import ask, same

FINDING = "app.c:sensor may reach board_raise_switch"
STEPS = [("app.c:sensor calls app.c:read_filtered through a pointer.", "driver[rounds % 2].read"),
         ("app.c:read_filtered calls task_yield.", "task_yield ();"),
         ("task_yield calls board_raise_switch.", "board_raise_switch ();"),
         ("The path ends in board_raise_switch.", "void board_raise_switch (void)")]


def walk_finding(reader, go_on):
    for number, (sentence, code) in enumerate(STEPS):
        if number != 0:
            go_on()
        reader.browser.wait_for("(text) => document.querySelector('#step').textContent === text", sentence)
        assert code in reader.text(".line.marked") and reader.is_in_sight(".line.marked")
        assert reader.is_in_sight("#step")
        assert reader.evaluate("() => document.querySelector('.source').offsetWidth > window.innerWidth / 2")
    same(reader.texts("#next"), [])


def go_by_mouse(reader):
    reader.open("tight")
    reader.follow(FINDING, FINDING)
    walk_finding(reader, lambda: reader.browser.click("#next"))
    reader.follow("Summary", "Summary", "nav")
    reader.follow("app.c:sensor", "Stacks", "#room")
    reader.browser.click(".marked + .picture .deepest a:nth-child(2)")
    reader.arrive("app.c:read_filtered")
    reader.follow("app.c:sensor", "app.c:sensor", "#callers")
    assert "driver[rounds % 2].read" in reader.text(".marked") and reader.is_in_sight(".marked")
    reader.follow("drivers[].read", "drivers")
    same(reader.texts(".pointer")[1], "drivers[].read → app.c:read_filtered, app.c:read_switch")
    reader.follow("Shared", "Shared variables", "nav")
    reader.follow("received", "received")
    reader.follow("app.c:56", "uart_interrupt", "#writers")
    same(reader.text(".marked"), "  received += packet[5];")


def go_by_keyboard(reader):
    reader.open("tight")
    reader.tab_to(FINDING)
    reader.press(ENTER)
    reader.arrive(FINDING)
    walk_finding(reader, lambda: reader.press(ENTER))
    reader.press("/READ_")
    same(reader.texts("#found li")[:2], ["app.c:read_switch", "app.c:read_filtered"])
    reader.press(DOWN + ENTER)
    reader.arrive("app.c:read_filtered")
    assert not reader.is_in_sight("#found")
    reader.tab_to("task_yield")
    reader.press(ENTER)
    reader.arrive("task_yield")


def search(reader):
    reader.open("marks")
    reader.press("/step")
    same(reader.texts("#found li")[40:], ["20 more. Type more of the name."])
    reader.press(TAB + TAB)
    assert reader.is_in_sight("#found") and reader.evaluate("() => document.activeElement.id") != "search"
    reader.press(ESCAPE)
    assert not reader.is_in_sight("#found")
    reader.press("/no such")
    same(reader.texts("#found li"), ["No function or variable has such a name."])
    reader.press(ESCAPE)
    assert not reader.is_in_sight("#found")


def tab_from_a_marked_line(reader):
    reader.open("marks", "function/grows")
    reader.tab_to("Go to the callers")
    reader.press(ENTER + TAB)
    same(reader.focus(), "above_both")
    reader.tab_to("call_wide")
    reader.press(ENTER)
    reader.arrive("call_wide")
    reader.press(TAB)
    assert reader.evaluate("() => document.querySelector('.marked + .site').contains(document.activeElement)")
    # Going up, each link in turn would come to lie under the header.
    for _ in range(30):
        reader.browser.press_with_shift(TAB)
    assert reader.is_in_sight(":focus")


def come_back_to_the_same_place(reader):
    reader.open("marks", "function/call_wide/64")
    reader.browser.click(".site.call .more")
    widest = max(len(call["targets"]) for call in ask("marks", "callgraph")["calls"])
    same(len(reader.texts(".site.call:has(.warning) a")), widest)
    reader.evaluate("() => window.scrollBy(0, 100)")
    top = reader.evaluate("() => window.scrollY")
    assert top > 1000
    reader.follow("marks.c:step20", "marks.c:step20", ".site.call")
    reader.back("call_wide")
    same([reader.evaluate("() => window.scrollY"), reader.focus(), reader.texts(".site.call .more")],
         [top, "marks.c:step20", []])


def hide_loads_and_stores(reader):
    reader.open("marks", "function/marks.c:worker")
    assert reader.is_in_sight(".access")
    reader.press(TAB * 3 + SPACE)
    assert not reader.is_in_sight(".access") and reader.is_in_sight(".site.call")
    reader.browser.click("#accesses")
    assert reader.is_in_sight(".access")


def fit_the_window(reader):
    views = {"tight": ["summary", "rules", "stacks/app.c:logger", "shared", "files", "diagnosis", "variable/saved"],
             "sorted": ["function/main", "stacks/main"]}
    for folder, addresses in views.items():
        reader.open(folder)
        for address in addresses:
            same([address, reader.evaluate("""async (address) => {
              const shown = new Promise((done) => window.addEventListener('hashchange', done, {once: true}));
              location.hash = `#${address}/`;
              await shown;
              const page = document.documentElement;
              const some = (selector, test) => [...document.querySelectorAll(selector)].some(test);
              return {wider: page.scrollWidth > page.clientWidth,
                tiny: some('main *', (element) => parseFloat(getComputedStyle(element).fontSize) < 11),
                broken: some('#room td a', (link) => link.getClientRects().length > 1),
                cut: some('.picture, #room table', (element) => element.scrollWidth > element.clientWidth + 1)};
            }""", address)], [address, {"wider": False, "tiny": False, "broken": False, "cut": False}])
    reader.open("marks", "function/call_wide")
    assert reader.is_in_sight("#callers a")


TESTS = [go_by_mouse, go_by_keyboard, search, tab_from_a_marked_line, come_back_to_the_same_place,
         hide_loads_and_stores, fit_the_window]
