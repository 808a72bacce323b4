"""Carriers that send a pointer through the kernel or through text."""
from carriers.code import Code
from carriers.step import Carrier, Step


def piped(step: Step, code: Code) -> str:
    """Either end is a plain call, a wrapper, or the usual loop that retries."""
    def end(call: str) -> str:
        if code.chance(0.3):
            return call
        return code.function("long", "int file, void *buffer, size_t size", code.pick(
            f"return {call} (file, buffer, size);",
            f"for (size_t done = 0; done < size;) {{ long moved = {call} (file, (char *) buffer + done, size - done); "
            "if (moved <= 0) return -1; done += moved; } return size;"))

    holder = code.holder(step.pointer)
    source, place, size = step.filled(holder), step.place(holder.type), f"sizeof ({holder.type})"
    step.run(f"int ends[2]; if (pipe (ends) || {end('write')} (ends[1], from, {size}) != {size} "
             f"|| {end('read')} (ends[0], to, {size}) != {size}) abort (); close (ends[0]); close (ends[1]);",
             {f"{holder.type} *to": f"&{place}", f"{holder.type} *from": f"&{source}"})
    return step.load(holder, place)


def printed(step: Step, code: Code) -> str:
    holder = code.holder("void *")
    text, place = step.place(code.array("char", "32")), step.place(holder.type)
    step.run('snprintf (text, 32, "%p", value);', {"char *text": text, "void *value": "in"})
    step.run('if (sscanf (text, "%p", to) != 1) abort ();', {"char *text": text, "void **to": f"&{place}{holder.path}"})
    return step.load(holder, place, "void *")


def counted(step: Step, code: Code) -> str:
    """An eventfd's counter holds the address."""
    file, place = step.local("int", "eventfd (0, 0)"), step.place("eventfd_t")
    step.run(code.pick("eventfd_write (file, value);", "write (file, &value, sizeof value);"),
             {"int file": file, "eventfd_t value": "(uintptr_t) in"})
    step.run(code.pick("eventfd_read (file, to);", "read (file, to, sizeof *to);"),
             {"int file": file, "eventfd_t *to": f"&{place}"})
    step.releases.append(f"close ({file});")
    return place


CARRIERS: list[Carrier] = [piped, piped, printed]
NEED_HEADERS: list[Carrier] = [counted]
