"""Writes a random program that lends pointers and records to a shared library, and that library."""
from carriers import blocks, build, casts, copies, library
from carriers.chain import main_function
from carriers.code import Code
from carriers.units import Program, deal
from common import run_script


def program(seed: int) -> Program:
    code = Code(seed, may_be_32_bit=False)
    carriers = 5 * library.CARRIERS
    if code.chance():
        carriers += casts.CARRIERS + copies.CARRIERS + blocks.CARRIERS
    return deal(code, main_function(code, carriers))


if __name__ == "__main__":
    run_script(lambda: build.main(program, __doc__))
