"""Compares every figure, mark and failure that the page shows with the JSON of the commands."""
from collections import Counter, defaultdict

from reader import ask, same

MOST_ROOTS = 100


def line_of(place):
    return int(place.split(":")[-2]) if place else 0


def counted(number, noun):
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def verdict_of(stack):
    if stack["failures"]:
        return "may overflow" if stack["bounded"] else "unbounded, may overflow"
    return "bounded" if stack["bounded"] else "unbounded"


def caveats_of(stack):
    claims = stack["claims"]
    built_in = sorted({claim["function"] for claim in claims if claim["built_in"]})
    relied = ["relies on {loc}: {function}: {claim}".format(**claim) for claim in claims if not claim["built_in"]]
    relied += [f"relies on the built-in claims about {', '.join(built_in)}"] if built_in else []
    relied += [f"relies on the call at {place} having no target" for place in stack.get("calls_without_target", [])]
    relied += [f"leaves out calls of {', '.join(stack['left_out'])}"] if "left_out" in stack else []
    if whole := stack.get("with_all_calls"):
        ending = "" if whole["bounded"] else ", unbounded"
        relied.append(f"with the calls that claims leave out: {whole['bytes']:,} bytes{ending}")
    return [stack["failures"], stack["reasons"], list(dict.fromkeys(relied))]


def need_of(stack):
    return stack.get("with_switch", stack["bytes"])


def urgency_of(stack):
    return not stack["failures"], stack.get("stack_size", float("inf")) - need_of(stack), -stack["bytes"]


def section_of(stack):
    heading = f"{stack['root']} ({stack['kind']}): {stack['bytes']:,} bytes, {verdict_of(stack)}"
    heading += f"; {need_of(stack):,} with a task switch" if need_of(stack) != stack["bytes"] else ""
    heading += f"; its stack has {stack['stack_size']:,}" if "stack_size" in stack else ""
    path = []
    for step in stack["path"]:
        marks = [step["times"] != 1 and f"{step['times']} times", step["tail_call"] and "tail call",
                 step["indirect"] and "through a pointer"]
        path.append([f"{step['bytes']:,}", step["function"], step["loc"], ", ".join(filter(None, marks))])
    boxes = [f"{step['function']}: {step['bytes']:,} bytes" for step in stack["path"] if stack["bytes"]]
    boxes += [f"task switch: {need_of(stack) - stack['bytes']} bytes"] if need_of(stack) != stack["bytes"] else []
    return [heading, path, boxes, caveats_of(stack)]


def stacks(reader, folder):
    command = ask(folder, "stack")
    ranked = sorted(command["stacks"], key=urgency_of)[:MOST_ROOTS]
    caveats = "[all(s, '.failure'), all(s, '.reasons .list > *'), all(s, '.relied .list > *')]"
    (sections, totals), = reader.read(["#stacks"], f"""[
        each(view, '.stack', (s) =>
          [all(s, 'h2')[0], cells(s, ''), each(s, '.deepest .frame', (box) => box.title), {caveats}]),
        each(view, '#total', (s) => [all(s, 'p:not(.failure)'), cells(s, ''), {caveats}])]""")
    same(len(sections), len(ranked))
    for shown, stack in zip(sections, ranked):
        same(shown, section_of(stack))
    sentences = []
    if total := command.get("total"):
        sentences = [f"The stack that the interrupts share: {total['bytes']:,} bytes, {verdict_of(total)}."]
        frame = f"Each interrupt counts with the hardware's frame of {total['exception_frame']} bytes."
        levels = [[f"{level['bytes']:,}", level["root"], str(level["times"])] for level in total["levels"]]
        same(totals, [[[*sentences, frame], levels, caveats_of(total)]])
    else:
        same(totals, [])

    (rows, total_lines, failures), = reader.read(
        ["#summary"], "[cells(view, '#room'), all(view, '.total'), all(view, '#room .failure, #broken .finding a')]")
    same(total_lines, sentences)
    same([failure for failure in command["failures"] if failures.count(failure) != 1], [])
    same(len(rows), len(ranked[:10]))
    for row, stack in zip(rows, ranked):
        size = stack.get("stack_size")
        room = [] if size is None else [f"{size:,}", f"{size - need_of(stack):,}"]
        same([cell for cell in row if cell],
             [stack["root"], verdict_of(stack), f"{need_of(stack):,}", *room, stack["kind"]])


def depths(reader, folder):
    """A function's own view says what `stack --root` says of it."""
    symbols = [function["symbol"] for function in ask(folder, "callgraph")["functions"]]
    views = reader.read([["function", symbol] for symbol in symbols], "all(view, '#facts, #unbounded').join()")
    built = {symbol: facts for symbol, facts in zip(symbols, views) if "frame" in facts}
    assert "main" in built
    for stack in ask(folder, "stack", *(f"--root={symbol}" for symbol in built))["stacks"]:
        facts = built[stack["root"]]
        same((stack["root"], "unbounded" in facts), (stack["root"], not stack["bounded"]))
        same("with its callees" in facts, stack["bounded"])
        if stack["bounded"] and "left_out" not in stack:
            assert f"· {stack['bytes']:,} bytes with its callees" in facts, (stack, facts)
        if not stack["path"][0]["tail_call"] and stack["path"][0]["times"] == 1:
            assert f"frame {stack['path'][0]['bytes']:,} bytes" in facts, (stack, facts)


def marks_of_finding(finding):
    marks = [finding["verdict"] == "unknown" and "only through unknown code",
             "waived" in finding and f"waived: {finding['waived']}", finding.get("new") is False and "in the baseline"]
    return list(filter(None, marks))


def walk(reader, folder, finding, first_step):
    steps = finding["steps"]
    (heading, facts, path, addresses, starts), = reader.read([first_step], """[
        all(view, 'h1')[0], all(view, '#facts')[0],
        each(view, '#steps li', (step) => all(step, 'a, .marks')), each(view, '#steps a', (a) => a.hash),
        all(view, '#starts .names')]""")
    same([heading, facts], [finding["message"], " · ".join([finding["rule"], *marks_of_finding(finding)])])
    same(starts, finding["from"] if len(finding["from"]) > 1 and steps else [])
    how = [f"via {step['via']}" if "via" in step else step.get("indirect") and "through a pointer" for step in steps]
    same(path, [["unknown code" if step["function"] == "external" else step["function"],
                 " " + ", ".join(filter(None, [step.get("loc"), mark]))] for step, mark in zip(steps, how)])
    for step, marked in zip(steps, reader.read(addresses, "all(view, '.line.marked')")):
        if step.get("loc"):
            with open(f"{folder}/{step['loc'].rsplit(':', 2)[0]}") as source:
                same(marked, [source.read().split("\n")[line_of(step["loc"]) - 1]])


def rules(reader, folder, *options):
    command = ask(folder, "check", *options)
    failing = [each for each in command["findings"] if "waived" not in each and each.get("new", True)]
    aside = [each for each in command["findings"] if each not in failing]
    waived = sum("waived" in each for each in aside)
    outcome = f"{counted(len(command['rules']), 'rule')} checked: "
    outcome += counted(len(failing), "new finding" if options else "finding") + (f", {waived} waived" if waived else "")
    outcome += f", {len(aside) - waived} in the baseline." if len(aside) != waived else "."

    def listed(findings):
        return [[f"{rule}: {counted(number, 'finding')}",
                 [[each["message"], " · ".join(filter(None, [each["loc"], *marks_of_finding(each)]))]
                  for each in findings if each["rule"] == rule]]
                for rule, number in Counter(each["rule"] for each in findings).items()]

    by_rule = "(rule) => [all(rule, 'h3')[0], each(rule, '.finding', (finding) => all(finding, 'a, .marks'))]"
    for shown in reader.read(["#summary", "#rules"], f"""[all(view, '.outcome'), all(view, '.outcome .warning').length,
                                                          each(view, '#broken .rule', {by_rule})]"""):
        same(shown, [[outcome], int(not command["passed"]), listed(failing)])
    (set_aside, lists, links), = reader.read(["#rules"], f"""[each(view, '#set-aside .rule', {by_rule}),
        ['advisories', 'unneeded', 'checked', 'assumed'].map((id) => all(view, `#${{id}} .list > *`)),
        each(view, '.finding a', (a) => a.hash)]""")
    same(set_aside, listed(aside))
    same(lists, [[f"{each['id']}: {each['verdict']}" for each in command["advisories"]],
                 [f"{each['loc']}: {each['message']}" for each in command["unneeded"]], command["rules"],
                 command["promises"] + [f"the call at {at} has no target" for at in command["calls_without_target"]]])
    in_order = [each for part in (failing, aside) for rule in dict.fromkeys(each["rule"] for each in part)
                for each in part if each["rule"] == rule]
    for finding, first_step in zip(in_order, links, strict=True):
        walk(reader, folder, finding, first_step)


def shared(reader, folder):
    command = ask(folder, "shared")

    def users(uses):
        return [[f"{use['root']} ({use['kind']}{', started more than once' if use['many'] else ''})", use["loc"]]
                for use in uses]

    expected = [[each["name"], "atomic" if each["atomic"] else "volatile" if each["volatile"] else "plain",
                 users(each["writers"]), users(each["readers"])] for each in command["shared"]]
    unknown = [f"{command['unknown_accesses']:,}."] if command["unknown_accesses"] else []
    views = reader.read(["#summary", "#shared"], """[
        each(view, '.shared', (row) => [all(row, '.names')[0], all(row, '.guard')[0],
          ...['.written', '.read'].map((verb) => each(row, `${verb} .activity`, (by) => [by.textContent, by.title]))]),
        all(view, '#unknown-accesses')]""")
    for rows, accesses in views:
        same(rows, expected)
        same([text.split()[-1] for text in accesses], unknown)


def marks_of_call(call):
    marks = ["via" in call and f"via {call['via']}", call["indirect"] and "via" not in call and "indirect",
             call["external"] and not call["indirect"] and "unknown code", call.get("no_target") and "no target",
             call.get("recursive") and "recursive"]
    return f" ({', '.join(filter(None, marks))})" if any(marks) else ""


def calls(reader, folder):
    """The library templates must not be folded."""
    command = ask(folder, "callgraph")
    functions = {function["symbol"]: function for function in command["functions"]}
    symbols = sorted({*functions, *(target for call in command["calls"] for target in call["targets"])})
    views = dict(zip(symbols, reader.read([["function", symbol] for symbol in symbols], """({
        title: all(view, 'h1')[0], facts: (all(view, '#facts')[0] || '').split(' · '),
        calls: each(view, '.site.call', (site) => {
          let line = site;
          while (line && !line.matches('.line')) line = line.previousElementSibling;
          return [line ? Number(line.dataset.line) : 0, all(site, '.names > *').sort(), all(site, '.marks').join()];
        }),
        callers: all(view, '#callers .names > :first-child'), callees: all(view, '#callees .names')})""")))
    own_calls, callers = defaultdict(list), defaultdict(list)
    for call in command["calls"]:
        names = [views[target]["title"] for target in call["targets"]]
        names += ["external"] if call["external"] and call["indirect"] else []
        own_calls[call["caller"]].append([line_of(call["loc"]), sorted(names), marks_of_call(call)])
        for target in call["targets"]:
            callers[target].append(call["caller"])
    for symbol, view in views.items():
        name = functions.get(symbol, {}).get("name", "")
        assert view["title"] != "Not found" and view["title"].endswith(name), (symbol, name, view["title"])
        same((symbol, sorted(view["calls"])), (symbol, sorted(own_calls[symbol])))
        same(set(view["callees"]), {name for _, names, _ in own_calls[symbol] for name in names})
        same(sorted(view["callers"]), sorted(views[caller]["title"] for caller in set(callers[symbol])))
        same([mark in view["facts"] for mark in ("unknown code", "unknown code may call it", "never runs")],
             [symbol in command["unknown"], symbol in command["escaped"],
              symbol in functions and not functions[symbol]["reachable"]])
    (unknown, escaped), = reader.read(["#summary"], "[all(view, '#unknown-functions a'), all(view, '#escaped a')]")
    same([sorted(unknown), sorted(escaped)],
         [sorted(views[symbol]["title"] for symbol in command[key]) for key in ("unknown", "escaped")])


def diagnosis(reader, folder):
    command = ask(folder, "diagnose", "--suggestions=0")
    of = command["figures"]
    sentence = (f"{of['external_calls']:,} of {of['indirect_calls']:,} indirect calls and "
                f"{of['external_dereferences']:,} of {of['dereferences']:,} dereferences are external; "
                f"{counted(of['indirect_edges'], 'indirect edge')}; "
                f"{of['dereference_targets'] / max(of['dereferences'], 1):.1f} targets a dereference.")
    for (shown,) in reader.read(["#summary", "#diagnosis"], "all(view, '.figures')"):
        same(shown.removesuffix("Why?").strip(), sentence)
    same(reader.read(["#diagnosis"], "each(view, '#causes .cause', (cause) => all(cause, 'strong, .names > *'))"),
         [[[cause["kind"], *cause["subjects"]] for cause in command["causes"]]])


def variables(reader, folder, names):
    held = [fact for part in ask(folder, "dump")["sections"] if part["section"] == "globals" for fact in part["facts"]]
    views = reader.read([["variable", name] for name in names], """({
        writers: all(view, '#writers .use a'), readers: all(view, '#readers .use a'),
        escaped: ['writers', 'readers'].map((id) => all(view, `#${id} .warning`).length !== 0),
        pointers: each(view, '.pointer', (row) => [all(row, 'code')[0], all(row, '.names > *').sort()])})""")
    for name, view in zip(names, views):
        for question, has_escaped in zip(("writers", "readers"), view["escaped"]):
            command = ask(folder, question, name)
            lines = [use["loc"].rsplit(":", 1)[0] for use in command["accesses"] if not use["through_external"]]
            same((name, view[question], has_escaped),
                 (name, [line for line in dict.fromkeys(lines) if line], command["external"]))
        if "::" not in name:
            # The page names a static function with its unit, as the call graph does.
            pointers = [[part, sorted(each.split(":")[-1] for each in targets)] for part, targets in view["pointers"]]
            same(pointers, [[fact["subject"], fact["targets"]] for fact in held
                            if fact["subject"].replace("[", ".").split(".")[0] == name])


def all_of(reader, folder, names):
    reader.open(folder)
    for compare in (stacks, depths, rules, shared, calls, diagnosis):
        compare(reader, folder)
    variables(reader, folder, names)


def agree_on_firmware(reader):
    all_of(reader, "tasks", ["drivers", "received", "rounds", "saved", "sorter::readings", "read_filtered::samples"])


def agree_on_failures(reader):
    assert len(ask("tight", "stack")["failures"]) == 2 and ask("tight", "check")["unneeded"]
    assert any("left_out" in stack for stack in ask("tight", "stack")["stacks"])
    all_of(reader, "tight", [])
    reader.open("tight", page="compared.html")
    same({each["new"] for each in ask("tight", "check", "--baseline=baseline.json")["findings"]}, {True, False})
    rules(reader, "tight", "--baseline=baseline.json")


def agree_on_a_hosted_program(reader):
    marks = {mark for call in ask("marks", "callgraph")["calls"] for mark in call if call[mark]}
    assert marks >= {"indirect", "external", "no_target", "recursive", "via"}
    assert {each["rule"] for each in ask("marks", "check")["findings"]} == {"signal-safety", "recursion"}
    assert all(any(each[guard] for each in ask("marks", "shared")["shared"]) for guard in ("atomic", "volatile"))
    all_of(reader, "marks", ["first", "second", "unused", "queue", "ticks", "served", "never_set", "main::thread"])


def agree_on_templates(reader):
    reader.open("sorted")
    reader.browser.click("#library")
    for compare in (rules, calls, diagnosis):
        compare(reader, "sorted")


def agree_on_a_hundred_handlers(reader):
    assert len(ask("handlers", "stack")["stacks"]) > MOST_ROOTS and ask("handlers", "stack")["total"]["bytes"] > 5000
    reader.open("handlers", "stacks")
    assert f"the most urgent 100 of {len(ask('handlers', 'stack')['stacks'])} roots" in reader.text("main")
    stacks(reader, "handlers")


TESTS = [agree_on_firmware, agree_on_failures, agree_on_a_hosted_program, agree_on_templates,
         agree_on_a_hundred_handlers]
