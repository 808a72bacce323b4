"""Plots how many facts hold at each block of a function, as figure 12 of the all-node dominator paper does."""
import argparse
import json

from common import COMMAND, Failure, run, run_script


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="built with -fplugin-arg-aliasfi-embed")
    parser.add_argument("function")
    parser.add_argument("picture", help="a .png, .svg or .pdf file")
    arguments = parser.parse_args()
    try:
        from matplotlib.figure import Figure  # type: ignore
    except ImportError as error:
        raise Failure("this needs matplotlib (Debian's python3-matplotlib)") from error
    facts = json.loads(
        run([COMMAND, "compare", "-q", "--dom-no-renaming", "--blocks", arguments.function, arguments.program])
    )
    blocks = facts["blocks"][1:-1]  # The entry and the exit have no code.
    figure = Figure(figsize=(8, 4), layout="tight")
    axes = figure.subplots()
    places = range(1, len(blocks) + 1)
    axes.axhline(facts["flow_insensitive"], color="black", label="flow-insensitive")
    axes.axhline(facts["improved"], color="tab:red", linestyle="dashed", label="improved")
    axes.bar(places, [block["weak_fs"] for block in blocks], color="lightsteelblue", label="WeakFS")
    axes.plot(places, [block["flow_sensitive"] for block in blocks], ".:", color="tab:blue", label="flow-sensitive")
    axes.set(title=arguments.function, xlabel="block, in reverse postorder", ylabel="facts at its end")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    try:
        figure.savefig(arguments.picture)
    except (OSError, ValueError) as error:
        raise Failure(f"cannot write {arguments.picture}: {error}") from error
    return 0


if __name__ == "__main__":
    run_script(main)
