"""Collects the types, variables and functions of a random program."""
import random
from dataclasses import dataclass
from typing import Callable, TypeVar, cast

T = TypeVar("T")
ALIGNED = "__attribute__ ((aligned (16)))"
OPAQUE = "__attribute__ ((noipa))"
NUMBERS = ["char", "short", "int", "long", "float", "double"]
# A type, a path to one of its scalars, and a value for that.
FILLERS = [(number, "", "7") for number in NUMBERS] + [
    ("int *", "", "&decoy"), ("void *", "", "&decoy"), ("action", "", "idle"), ("struct pair", ".high", "&decoy")]
WORDS = [("long", "7"), ("int *", "&decoy"), ("void *", "&decoy"), ("action", "idle"), ("const char *", '"text"')]


@dataclass
class Item:
    """Something at file scope."""
    name: str
    declaration: str
    definition: str = ""  # A type has none.
    public: bool = False  # It must not be static, even if only one unit uses it.
    cxx: bool = False  # Its declaration is not C.


# `zero` hides sizes and indices from the compiler. `settle` keeps the optimiser from reordering the accesses to an
# object whose types differ. A block holds the largest type that is generated. Each unit defines PARAMETERS as `void`
# or as nothing.
PRELUDE = [
    Item("BLOCK", "enum { BLOCK = 4096 };"),
    Item("word", "typedef unsigned long __attribute__ ((may_alias)) word;"),
    Item("action", "typedef int (*action) (PARAMETERS);"),
    Item("link", "struct link { struct link *next; };"),
    Item("pair", "struct pair { short low; int *high; };"),
    Item("zero", "extern volatile int zero;", "volatile int zero;"),
    Item("decoy", "extern int decoy;", "int decoy;"),
    Item("idle", "int idle (void);", "int idle (void) { return 0; }"),
    Item("settle", "void settle (void *);", f"{OPAQUE} void settle (void *object) {{}}"),
]


@dataclass
class Holder:
    """A type with a slot for the pointer."""
    type: str
    path: str = ""
    members: str = ""
    decoys: tuple[str, ...] = ()  # Assignments to the slot's neighbours, each without the object.


class Code:
    """Everything at file scope, before it is dealt out to units."""

    def __init__(self, seed: int, may_be_32_bit: bool) -> None:
        self.random = random.Random(seed)
        self.m32 = may_be_32_bit and self.chance(0.15)
        self.cxx = self.chance(0.25)
        # The C++ library's containers take longer to compile than all the rest of a program.
        self.heavy = self.cxx and not self.m32 and self.chance(0.1)
        self.items = list(PRELUDE)
        self.library: list[Item] = []  # What a shared library defines, and its header declares.
        self.calls: list[tuple[str, str]] = []  # Each caller is sure to call its callee through a pointer.
        self.names = 0
        self.made: dict[object, object] = {}

    def pick(self, *options: str) -> str:
        return self.random.choice(options)

    def chance(self, odds: float = 0.5) -> bool:
        return self.random.random() < odds

    def name(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def shared(self, key: object, make: Callable[[], T], odds: float = 1) -> T:
        """Returns what was last made under this key with the given odds, and otherwise makes another."""
        if key not in self.made or not self.chance(odds):
            self.made[key] = make()
        return cast(T, self.made[key])

    def declare(self, stem: str, declaration: str, cxx: bool = False) -> str:
        """`@` stands for the new name."""
        name = self.name(stem)
        self.items.append(Item(name, declaration.replace("@", name), cxx=cxx))
        return name

    def variable(self, stem: str, declarator: str, value: str = "", public: bool = False) -> str:
        """`@` stands for the new name."""
        name = self.name(stem)
        declarator = declarator.replace("@", name)
        definition = f"{declarator} = {value};" if value else f"{declarator};"
        self.items.append(Item(name, f"extern {declarator};", definition, public or self.chance(0.3)))
        return name

    def define(self, stem: str, result: str, parameters: str, body: str, attribute: str = "") -> str:
        name = self.name(stem)
        head = f"{result} {name} ({parameters})"
        self.items.append(Item(name, f"{head};", f"{attribute} {head}\n{{\n  {body}\n}}".lstrip(), attribute == OPAQUE))
        return name

    def function(self, result: str, parameters: str, body: str, stem: str = "helper", direct: bool = False) -> str:
        """Returns what to call. Sharing merges chains, which can hide a loss, so only some helpers are shared."""
        attribute = self.pick("", "__attribute__ ((noinline))")
        name = self.shared((result, parameters, body), lambda: self.define(stem, result, parameters, body, attribute),
                           0.5)
        if direct or self.chance(0.7):
            return name
        # The hook is public, or the optimiser would make the call direct.
        return self.variable("hook", f"__typeof__ ({name}) *@", name, public=True)

    def array(self, element: str, length: str) -> str:
        return self.declare("array", f"typedef {element} @[{length}];")

    def record(self, members: str, keyword: str = "struct") -> str:
        return f"{keyword} " + self.declare("record", f"{keyword} @ {{ {members} }};")

    def twin(self, holder: Holder) -> Holder:
        """Another record with the same layout."""
        return Holder(self.record(holder.members, holder.type.split()[0]), holder.path)

    def wrap(self, inner: Holder, first: str = "", extra: str = "", keyword: str = "struct") -> Holder:
        """A record around `inner`. It also has the members `first` and `extra`, if they are given."""
        slot, length = self.name("slot"), self.random.choice([0, 0, 0, 2])
        path = f".{slot}[{self.random.randrange(length)}]" if length else f".{slot}"
        members = [f"{inner.type} {slot}{f'[{length}]' if length else ''};", extra]
        decoys = [path + decoy for decoy in inner.decoys]
        for kind, part, value in self.random.choices(FILLERS, k=self.random.randint(0, 3)):
            field, many = self.name("field"), self.chance(0.25)
            members.append(f"{kind} {field}{'[3]' if many else ''};")
            if keyword == "struct" and self.chance():
                decoys.append(f".{field}{'[1]' if many else ''}{part} = {value};")
        self.random.shuffle(members)
        text = " ".join(filter(None, [first, *members]))
        return Holder(self.record(text, keyword), path + inner.path, text, tuple(decoys))

    def holder(self, kind: str, least: int = 0, most: int = 2) -> Holder:
        """Nests `kind` in between `least` and `most` records."""
        holder = Holder(kind)
        for _ in range(self.random.randint(least, most)):
            holder = self.wrap(holder, keyword=self.pick("struct", "struct", "struct", "union"))
        return holder

    def words(self, count: int, kind: str) -> Holder:
        """A record of exactly `count` words, one of which is the slot."""
        slot = self.name("slot")
        fields = [(self.name("field"), *self.random.choice(WORDS)) for _ in range(count - 1)]
        members = [f"{member} {name};" for name, member, _ in fields]
        members.insert(self.random.randrange(count), f"{kind} {slot};")
        text = " ".join(members)
        return Holder(self.record(text), f".{slot}", text, tuple(f".{name} = {value};" for name, _, value in fields))

    def crowd(self, members: str) -> list[str]:
        """Records that begin with `members`. With one more from the carrier, there are up to 40."""
        return [self.record(f"{members} int {self.name('rest')}[{length}];")
                for length in range(1, self.random.choice([2, 2, 4, 14, 14, 40]))]
