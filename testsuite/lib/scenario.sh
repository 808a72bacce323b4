# Questions about a call graph, for the scripts in aliasfi.cli/scenarios.

ask() { "$ALIASFI" callgraph --format=json -q "${@:4}" | /usr/bin/python3 "$ROOT/testsuite/lib/call_graph.py" "${@:1:3}"; }

# calls FILE CALLER CALLEE [OPTION...]: the edge is listed, or covered by `external`.
calls() { ask calls "$2" "$3" "$1" "${@:4}"; }
# via FILE CALLER MIDDLE:CALLEE [OPTION...]: the edge is listed as one that MIDDLE makes.
via() { ask via "$2" "$3" "$1" "${@:4}"; }
# exactly FILE CALLER "TARGET..." [OPTION...]: its indirect calls reach these, and nothing unknown.
exactly() { ask exactly "$2" "$3" "$1" "${@:4}"; }
# runs FILE FUNCTION [OPTION...]: some root reaches it. `idle` is for one that has a body, and that none reaches.
runs() { ask runs "$2" "" "$1" "${@:3}"; }
idle() { ask idle "$2" "" "$1" "${@:3}"; }
fail() { echo "$*"; exit 1; }
# COMMAND | finds PATTERN. `grep -q` would stop reading at the first match, and the broken pipe would fail the command.
finds() { [ "$(grep -c "$@")" -gt 0 ]; }

# A compiler with a system root of its own does not look for the libraries that Debian installs.
host_headers() { echo -idirafter /usr/include -idirafter "/usr/include/$(/usr/bin/gcc -print-multiarch)"; }
host_library() { echo "$(/usr/bin/gcc -print-file-name="lib$1.so")" -Wl,--allow-shlib-undefined; }
