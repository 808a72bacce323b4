"""The containers of `void *` and the dispatchers that all chains of a program share."""
from dataclasses import dataclass

from carriers.code import Code


@dataclass
class Container:
    """The functions of a stack."""
    push: str
    pop: str


def make(code: Code) -> Container:
    shape = code.pick("array", "list", "vector")
    if shape == "array":
        items, count = code.variable("items", "void *@[8]"), code.variable("count", "int @")
        push, pop = f"{items}[{count}++] = item;", f"return {items}[--{count}];"
    elif shape == "list":
        node = "struct " + code.declare("node", "struct @ { struct @ *next; void *item; };")
        head = code.variable("head", f"{node} *@")
        push = f"{node} *node = malloc (sizeof *node); node->next = {head}; node->item = item; {head} = node;"
        pop = f"{node} *node = {head}; void *item = node->item; {head} = node->next; free (node); return item;"
    else:
        row = code.variable("row", code.record("void **items; size_t count;") + " @")
        push = (f"{row}.items = realloc ({row}.items, ({row}.count + 1) * sizeof (void *)); "
                f"{row}.items[{row}.count++] = item;")
        pop = f"return {row}.items[--{row}.count];"
    return Container(code.function("void", "void *item", push, "push"), code.function("void *", "void", pop, "pop"))


def choose(code: Code) -> Container:
    return code.shared("container", lambda: make(code), 0.9)


def dispatcher(code: Code) -> str:
    """A function that calls its first argument with its second, at once or by way of a record."""
    def define() -> str:
        body = "return run (cookie);"
        if code.chance():
            event = code.variable("event", code.record("void *(*run) (void *); void *cookie;") + " @")
            body = f"{event}.run = run; {event}.cookie = cookie; settle (0); "
            body += f"return {event}.run ({event}.cookie);"
        return code.function("void *", "void *(*run) (void *), void *cookie", body, "dispatch")

    return code.shared("dispatcher", define, 0.9)
