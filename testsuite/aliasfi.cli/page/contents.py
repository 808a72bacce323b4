"""What the views must show, and where their links must lead."""
import subprocess
from pathlib import Path

from browser import ENTER
from reader import ask, same


def open_with_what_needs_attention(reader):
    reader.open("tight")
    same([heading.split(" (")[0] for heading in reader.texts("h2")[:5]],
         ["Broken rules", "The stacks with the least room", "Unknown code", "Shared variables", "Files and functions"])
    same(reader.texts("#room tr:nth-child(2) td"), ["app.c:sensor", "may overflow", "748", "704", "-44", "task"])
    same(reader.texts("#room td:first-child")[:3], ["app.c:sensor", "app.c:sorter", "app.c:logger"])
    same(reader.texts("#files .file > div"), ["app.c", "board.c", "kernel.c"])
    reader.follow("kernel.c", "kernel.c", "#files")
    assert "task_yield" in reader.texts("#functions a") and "saved" in reader.texts("#variables a")


def draw_a_stack_that_overflows(reader):
    reader.open("tight", "stacks/app.c:sensor")
    sensor, callee, switch, limit = reader.evaluate("""() =>
      [...document.querySelector('.marked + .picture').querySelectorAll('.deepest .frame, .limit')]
        .map((box) => box.getBoundingClientRect().toJSON())""")
    pixels = (switch["right"] - sensor["left"]) / 748
    same([round(box["width"] / pixels) for box in (sensor, callee, switch)], [16, 648, 84])
    same(round((limit["right"] - sensor["left"]) / pixels), 704)
    empty, = reader.read(["#stacks"], """each(view, '.stack', (stack) => stack)
      .filter((stack) => /: 0 bytes/.test(all(stack, 'h2'))).map((stack) => all(stack, '.picture'))""")
    same(empty, [[], []])


def draw_a_long_path_with_few_boxes(reader):
    stack, = ask("long", "stack")["stacks"]
    reader.open("long", "stacks")
    titles = reader.evaluate("() => [...document.querySelectorAll('.deepest .frame')].map((box) => box.title)")
    assert len(titles) < 100 and titles[-1].startswith("f0: ")
    same(sum(int(title.split()[-2].replace(",", "")) for title in titles), stack["bytes"])
    reader.browser.click("summary")
    same(reader.texts("td:nth-child(2)"), [step["function"] for step in stack["path"]])


def call_recursion_and_alloca_unbounded(reader):
    reader.open("marks")
    names = ["recurs", "grows", "above_both", "deep"]
    same(reader.read([["function", name] for name in names], "all(view, '#unbounded .warning')"),
         [["unbounded"]] * 3 + [[]])


def put_external_first(reader):
    reader.open("marks", "function/call_wide")
    same(reader.texts(".site.call:has(.more) .names > :first-child"), ["external"])
    same(reader.texts("#callees .names")[0], "external")
    assert "cannot see" in reader.evaluate("() => document.querySelector('.site.call .warning').title")


def warn_of_missing_and_changed_source(reader):
    reader.open("changed")
    same(reader.texts("#cautions p"), ["Changed since the build, so lines may be wrong: app.c"])
    same(reader.read(["#function/app.c:sensor", "#function/task_yield"], "all(view, 'p .warning')"),
         [["app.c has changed since the build, so the lines may be wrong."], []])
    reader.open("away")
    same(reader.texts("#cautions p"), ["No source file was found; give --source-dir."])
    reader.follow("app.c:sensor", "app.c:sensor", "#files")
    assert "The source was not found" in reader.text("main") and "app.c:read_filtered" in reader.texts(".site.call a")


def tell_of_rules_that_cannot_be_checked(reader):
    reader.open("misspelt")
    assert reader.text(".outcome .warning").startswith("The rules could not be checked: aliasfi.toml:4: ")


def keep_links_in_a_later_report(reader):
    reader.open("marks")
    links = dict(reader.evaluate("() => [...document.querySelectorAll('main a')].map((a) => [a.textContent, a.hash])"))
    saved = ["deep", "includes", "first", "recurs may call itself"]
    reader.open("later")
    same(reader.read([links[name] for name in saved], "all(view, 'h1')[0]"), saved)
    same(reader.read(["#function/gone", "#variable/%", "#finding/x", "#function/0"], "all(view, 'h1')[0]"),
         ["Not found", "Not found", "Not found", "__atomic_fetch_add_4"])


def show_a_whole_function(reader):
    reader.open("marks", "function/includes")
    lines = Path("marks/marks.c").read_text().split("\n")
    first = lines.index("includes (int n)") - 1
    same(reader.texts(".source > .line"), lines[first:lines.index("}", first) + 1])
    same(reader.evaluate("() => document.querySelector('.included').previousElementSibling.textContent"),
         '#include "steps.inc"')
    same(reader.texts(".included > *"),
         ["In steps.inc:", "n += recurs (n);", "calls recurs", "n *= 2;", "n += grows (n);", "calls grows"])
    reader.follow("grows", "grows", ".included")
    reader.follow("includes", "includes", "#callers")
    same(reader.text(".marked"), "n += grows (n);")
    reader.follow("deep", "deep", ".site")
    row, = (text for text in reader.texts("#callers .names") if text.startswith("includes"))
    later = [number for number, line in enumerate(lines, 1) if line.strip().startswith("return deep")]
    same(row, "includes, line {}, line {}".format(*later))


def follow_a_path_through_an_inlined_helper(reader):
    worker, = (stack for stack in ask("marks", "stack")["stacks"] if stack["root"] == "marks.c:worker")
    same([step["function"] for step in worker["path"]], ["marks.c:worker", "through_helper", "deep"])
    reader.open("marks", "stacks/marks.c:worker")
    reader.follow(worker["path"][1]["loc"], "marks.c:helper", "details[open]")
    same(reader.text(".marked"), "  return 2 * deep (n);")
    reader.follow("deep", "deep", ".site")


def fold_library_templates(reader):
    def of_library(selector):
        return [text for text in reader.texts(selector) if "std::" in text or "__gnu_cxx" in text]

    reader.open("sorted")
    same(of_library("#files a, #frames a, #widest a"), [])
    reader.press("/sort")
    same(of_library("#found a"), [])
    assert reader.texts("#found li")[-1].endswith("in library templates, which are folded away.")
    reader.open("sorted", "function/main/13")
    same(reader.text(".marked + .site"), "calls sorted.cc:report(int) (via std::function::operator())")
    same(of_library("main a"), [])
    reader.follow("sorted.cc:report(int)", "sorted.cc:report(int)", ".site")
    same(reader.texts("#callers a"), ["main"])
    reader.browser.click("#library")
    assert of_library("#callers a") == reader.texts("#callers a") != []
    reader.follow("Files", "Files", "nav")
    assert len(of_library(".file a")) > 20
    reader.open("tasks")
    assert not reader.is_in_sight("#library")


def offer_a_model_file(reader):
    reader.open("logged")
    same(reader.texts("#unknown-functions a"), ["log_device"])
    reader.follow("Why?", "Diagnosis")
    assert all(words in reader.text("#models") for words in ("--models FILE", "a guess"))
    assert "external: Code or memory that the analysis cannot see" in reader.text("main")
    Path("logged/copied.models").write_text(reader.text("#models pre"))
    same(subprocess.check_output("aliasfi callees --models copied.models program logged.c:13".split(), cwd="logged"),
         b"logged.c:13:3  main calls {logged.c:on_read}  (indirect)\n")
    reader.follow("main", "main", "#external")
    same(reader.text(".marked"), "  current->read ();")


def keep_names_as_text(reader):
    reader.open("odd")
    name = "<b>&amp;@DATA@%2F#.c:one"
    same(reader.text("#broken h3"), "<i>/#: 1 finding")
    reader.follow(f"main may reach {name}", f"main may reach {name}")
    reader.press("/<b>" + ENTER)
    reader.arrive(name)
    assert "</script><img src=x onerror=alert(1)> <!-- \\xff" in reader.text(".line")
    reader.press("/constructor" + ENTER)
    reader.arrive("constructor")
    same(reader.texts(".pointer a"), [name])
    reader.follow("<b>&amp;@DATA@%2F#.c:2", "main", "#readers")
    same(reader.texts("b, i, img"), [])


TESTS = [open_with_what_needs_attention, draw_a_stack_that_overflows, draw_a_long_path_with_few_boxes,
         call_recursion_and_alloca_unbounded, put_external_first, warn_of_missing_and_changed_source,
         tell_of_rules_that_cannot_be_checked, keep_links_in_a_later_report, show_a_whole_function,
         follow_a_path_through_an_inlined_helper, fold_library_templates, offer_a_model_file, keep_names_as_text]
