"""Writes a random program that passes pointers through the casts, unions, blocks and copies of real programs."""
from carriers import blocks, build, casts, classes, copies, idioms, transfers
from carriers.chain import main_function
from carriers.code import Code
from carriers.units import Program, deal
from common import run_script


def program(seed: int) -> Program:
    code = Code(seed, may_be_32_bit=True)
    carriers = [*casts.CARRIERS, *copies.CARRIERS, *idioms.CARRIERS, *transfers.CARRIERS, *blocks.CARRIERS]
    if not code.m32:
        carriers += idioms.NEED_HEADERS + transfers.NEED_HEADERS
    if code.cxx:
        carriers += 3 * classes.CARRIERS
    if code.heavy:
        carriers += 8 * classes.HEAVY
    # One coarse carrier can hide what another loses, so some programs keep to blocks.
    if code.chance(0.2):
        carriers = [*blocks.CARRIERS, *([classes.new_object, classes.derived_class] if code.cxx else [])]
    return deal(code, main_function(code, carriers))


if __name__ == "__main__":
    run_script(lambda: build.main(program, __doc__))
