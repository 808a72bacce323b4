"""The parts of the random programs that `punning.py` and `lending.py` write.

A chain starts at a target of its own, hands the pointer from carrier to carrier, and ends by using it, so a trace
catches an analysis that loses it on the way. A carrier adds statements to a step, and returns an expression that gives
the pointer back once it is cast to the pointer's type.

The programs keep the assumptions of doc/soundness.md. Beyond ISO C, they rely on what GCC gives: `void **` reaches any
pointer, a function's address fits `void *`, and a character arena holds any type. With `-fpermissive` the same text is
C++, so any function can go into a unit of either language.
"""
