"""Holds `aliasfi path` and `check` against runs of random programs, which trace their own stacks."""
import itertools
import json
import os
import random
import subprocess
import sys
from pathlib import Path
from typing import Any

NAMES = [f"f{number}" for number in range(12)]
PRELUDE = """
#include <stdio.h>
#include <stdlib.h>
typedef void action (int);
struct box { action *run; };
static const char *stack[64];
static int depth;
static action *hook, *table[4];
static struct box *box;
static void enter (const char *name)
{
  for (int i = 0; i < depth; i++) printf ("%s %s\\n", stack[i], name);
  stack[depth++] = name;
}
static void apply (action *run, int fuel) { run (fuel); }
static int order (const void *a, const void *b) { ((const struct box *) a)->run (0); return 0; }
"""
STEPS = [
    "{f} (fuel);",
    "apply ({f}, fuel);",
    "hook = {f};",
    "if (hook) hook (fuel);",
    "table[fuel % 4] = {f};",
    "if (table[fuel % 4]) table[fuel % 4] (fuel);",
    "box = malloc (sizeof *box); box->run = {f};",
    "if (box) box->run (fuel);",
    "{{ struct box two[] = {{ {{ {f} }}, {{ {f} }} }}; qsort (two, 2, sizeof *two, order); }}",
]


def program(chance: random.Random) -> str:
    lines = [PRELUDE, f"action {', '.join(NAMES)};"]
    for name in NAMES:
        steps = " ".join(step.format(f=chance.choice(NAMES)) for step in chance.sample(STEPS, chance.randrange(4)))
        lines.append(f'void {name} (int fuel) {{ enter ("{name}"); if (fuel-- > 0) {{ {steps} }} depth--; }}')
    calls = " ".join(f"{name} (fuel);" for name in NAMES)
    return "\n".join([*lines, f"int main (void) {{ for (int fuel = 0; fuel < 5; fuel++) {{ {calls} }} }}"])


def ask(command: str, *words: str) -> Any:
    return json.loads(subprocess.run(["aliasfi", command, "--format=json", *words], stdout=subprocess.PIPE).stdout)


def try_seed(seed: int) -> tuple[int, int, int]:
    """Returns how many pairs the run took, how many are unreachable, and how many steps were compared."""
    chance = random.Random(seed)
    Path("random.c").write_text(program(chance))
    subprocess.run(["gcc", *os.environ["EMBED"].split(), f"-O{seed % 3}", "random.c", "-o", "random"], check=True)
    taken = set(subprocess.check_output(["./random"], text=True).splitlines())
    rules = [f'[[forbid]]\nname = "{a} {b}"\nfrom = "{a}"\nto = "{b}"\n' for a, b in itertools.product(NAMES, NAMES)]
    Path("pairs.toml").write_text("version = 1\n" + "".join(rules))
    findings = ask("check", "--config=pairs.toml", "random")["findings"]
    found = {finding["rule"] for finding in findings}
    assert taken <= found, f"seed {seed}: check misses {taken - found}"
    paths = [(finding["rule"], finding["steps"]) for finding in findings]
    for pair in chance.sample(sorted(taken), min(len(taken), 5)):
        answer = ask("path", "--no-config", "--paths=3", "random", *pair.split())
        assert answer["verdict"] == "reachable", f"seed {seed}: {pair} is {answer['verdict']}"
        paths += [(pair, path["steps"]) for path in answer["paths"]]
    calls = ask("callgraph", "--no-config", "random")["calls"]
    edges = {(call["caller"], call["loc"], target) for call in calls for target in call["targets"]}
    for pair, steps in paths:
        assert f"{steps[0]['function']} {steps[-1]['function']}" == pair, f"seed {seed}: {pair} has other ends"
        for step, following in zip(steps, steps[1:]):
            assert (step["function"], step["loc"], following["function"]) in edges, f"seed {seed}: {step} is no edge"
    return len(taken), len(rules) - len(found), sum(len(steps) - 1 for _, steps in paths)


if __name__ == "__main__":
    totals = map(sum, zip(*map(try_seed, range(int(sys.argv[1])))))
    print("{} pairs taken, {} unreachable, {} steps".format(*totals))
