"""Strings carriers into chains, and chains into `main`."""
from typing import Sequence

from carriers.code import NUMBERS, OPAQUE, Code
from carriers.step import Carrier, Step

TAGGABLE = "__attribute__ ((aligned (8)))"


def carry(code: Code, carrier: Carrier, pointer: str, given: str, result: str) -> str:
    """Declares the variable `result`, which gets the value of `given` by way of a carrier."""
    step = Step(code, pointer)
    step.lines.append(f"{pointer} out = ({pointer}) {carrier(step, code)};")
    lines = [f"/* {carrier.__name__} */", *step.lines, *filter(None, reversed(step.releases))]
    if code.chance():
        callee = code.function(pointer, f"{pointer} in", "\n  ".join([*lines, "return out;"]), "carrier")
        return f"{pointer} {result} = {callee} ({given});"
    return "\n    ".join([f"{pointer} {result} = ({{", f"{pointer} in = {given};", *lines, "out; });"])


def chain(code: Code, carriers: Sequence[Carrier], mark: int) -> str:
    """The end checks a mark, not the address: after a comparison the optimiser would use the target itself."""
    values = [code.name("pointer") for _ in range(code.random.randint(1, 4) + 1)]
    first, last = values[0], values[-1]
    where = code.pick("global", "heap", "function")
    # Without a recorder only calls can be checked, so each 32-bit chain ends in one.
    calls = where == "function" or code.m32 or code.chance(0.3)
    result = code.pick("int", "long")
    slot = code.pick(*NUMBERS)
    if calls:
        slot = "action" if result == "int" else code.declare("routine", "typedef long (*@) (PARAMETERS);")
    value = code.define("target", result, "void", f"return {mark};", TAGGABLE) if calls else str(mark)
    pointer, start, path, before, after = slot, value, "", [], []
    if where != "function":
        target = code.holder(slot, most=1)
        pointer, path = code.declare("target_pointer", f"typedef {target.type} *@;"), f"[0]{target.path}"
        start = f"malloc (sizeof ({target.type}))"
        if where == "global":
            start = "&" + code.variable("target", f"{target.type} @ {TAGGABLE}")
        before = [f"{first}{path} = {value};"]
    if calls:
        fire = code.define("fire", result, f"{pointer} given", f"return given{path} ();", OPAQUE)
        code.calls.append((fire, value))
        after = [f"if ({fire} ({last}) != {mark}) abort ();"]
    else:
        after = [f"if ({last}{path}++ != {mark} || {first}{path} != {mark + 1}) abort ();"]
    after += [f"free ({first});"] if where == "heap" else []
    steps = [carry(code, code.random.choice(carriers), pointer, *pair) for pair in zip(values, values[1:])]
    return code.function("void", "void", "\n  ".join([f"{pointer} {first} = {start};", *before, *steps, *after]),
                         "chain")


def early_exit(code: Code) -> str:
    """A function that ends the program while a handler can see a value that would soon be overwritten."""
    target = code.define("target", "int", "void", "return 1;")
    way = code.pick("atexit", "signal", *["thread_local"] * code.cxx)
    leave = "if (!zero) " + ("assert (zero);" if way == "signal" else "exit (0);")
    if code.cxx:
        seen = code.variable("registered", "void *@")
        base = code.declare("base", f"struct @ {{ @ () {{ {seen} = this; {leave} }} "
                            f"virtual int get () {{ return {target} (); }} }};", cxx=True)
        derived = code.declare("derived", f"struct @ : {base} {{ int get () override {{ return 0; }} }};", cxx=True)
        call, body = f"(({base} *) {seen})->get ()", f"{derived} unfinished; settle (&unfinished);"
    else:
        seen = code.variable("registered", "volatile action @")
        call, body = f"{seen} ()", f"{seen} = {target}; {leave} {seen} = idle;"
    if way == "signal":
        install = "signal (SIGABRT, " + code.define("handler", "void", "int number", f"_exit (!{call});") + ");"
    else:
        handler = code.define("handler", "void", "void", f"if (!{call}) _exit (1);")
        install = f"atexit ({handler});"
        if way == "thread_local":
            last = code.declare("last", f"struct @ {{ ~@ () {{ {handler} (); }} }};", cxx=True)
            install = f"thread_local {last} last;"
    return code.function("void", "void", f"{install} {body}", "leave")


def main_function(code: Code, carriers: Sequence[Carrier]) -> str:
    callees = [chain(code, carriers, mark) for mark in range(10, 10 + code.random.randint(2, 3))]
    if not code.m32 and code.chance(0.3 if code.cxx else 0.05):
        callees.append(early_exit(code))
    return "\n".join(["int main (void)", "{", *(f"  {callee} ();" for callee in callees), "  return 0;", "}"])
