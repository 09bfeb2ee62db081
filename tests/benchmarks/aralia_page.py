"""The Aralia benchmark's figures, as the marked sections of docs/aralia.md and as its plot."""

import os
import platform
import re
import statistics
import sys
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
OUTLIER = "das9701"  # most of SCRAM's total, so totals are also given without it
COMPARISONS = {
    "Whole processes": ("command", "scram"),
    "In-process": ("solve", "scram in-process"),
    "In-process, shuffled files": ("solve shuffled", "scram shuffled in-process"),
    "Ours in-process, SCRAM's whole process": ("solve", "scram"),
}
COLUMNS = {
    "command": "Whole (s)",
    "scram": "SCRAM whole (s)",
    "solve": "In-process (s)",
    "scram in-process": "SCRAM in-process (s)",
}


def seconds(run, clock):
    """The time taken, or the limit if it ran out; None if the tool gave no answer."""
    if run and run.get("stopped") == "time limit":
        return run["limit"]
    return run[clock] if run and "stopped" not in run else None


def paired(rows, ours, peer, clock):
    times = {r["name"]: (seconds(r.get(ours), clock), seconds(r.get(peer), clock)) for r in rows}
    return {name: pair for name, pair in times.items() if None not in pair}


def table(headings, lines):
    rule = ["---"] + ["---:"] * (len(headings) - 1)
    return "\n".join("| " + " | ".join(each) + " |" for each in (headings, rule, *lines))


def totals(pairs):
    ours, theirs = (sum(pair[i] for pair in pairs) for i in (0, 1))
    return f"{ours:.1f} s / {theirs:.1f} s = {ours / theirs:.2f}" if theirs else ""


def measured_on(clock):
    described = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    names = (each.split(": ")[1] for each in described.splitlines() if "model name" in each)
    times = "wall-clock" if clock == "wall" else "CPU time summed over threads, on a busy machine"
    return f"Measured on {os.cpu_count()} cores of an {next(names, platform.machine())}: {times}."


def headline(rows, clock):
    lines = []
    for label, tools in COMPARISONS.items():
        if times := paired(rows, *tools, clock):
            mean = statistics.geometric_mean(a / b for a, b in times.values())
            lost = f"{sum(a > b for a, b in times.values())} of {len(times)}"
            rest = [pair for name, pair in times.items() if name != OUTLIER]
            lines.append([label, f"{mean:.2f}", lost, totals(times.values()), totals(rest)])
    headings = ["Our time over SCRAM's", "Geometric mean", "Trees we lose", "Total"]
    return table([*headings, f"Total without {OUTLIER}"], lines)


def losses(rows, clock):
    whole = paired(rows, *COMPARISONS["Whole processes"], clock)
    won = ", ".join(name for name, (a, b) in whole.items() if a <= b)
    yield f"As whole processes, we lose on every tree{f' but {won}' if won else ''}."
    times = paired(rows, *COMPARISONS["In-process"], clock)
    lost = sorted(((a / b, a - b, name) for name, (a, b) in times.items() if a > b), reverse=True)
    if lost:
        names = ", ".join(f"{name} ({ratio:.1f})" for ratio, _, name in lost)
        most = max(gap for _, gap, _ in lost)
        yield f"In-process, we lose by at most {1000 * most:.0f} ms, with these ratios: {names}."


def findings(rows, start_ups, wrong, clock):
    solved = [row for row in rows if "solve" in row]
    yield f"{len(solved)} of {len(rows)} trees are solved exactly; {wrong} differ from a reference."
    for row in rows:
        if "lower" in (run := row.get("bracket", {})):
            yield (
                f"{row['name']} is bracketed between {run['lower']:.4g} and {run['upper']:.4g}"
                f" ({run['upper'] / run['lower'] - 1:.2%} apart), in {run[clock]:.0f} s and"
                f" {run['mb']:,.0f} MB."
            )
    yield from losses(rows, clock)
    command, scram = (start_ups[tool][clock] for tool in ("command", "scram"))
    yield (
        f"Start-up takes our command {command:.2f} s, and SCRAM {scram:.2f} s. From Python, the"
        f" first table of importance takes {start_ups['python']['cpu']:.2f} s of CPU, with pandas."
    )
    if solved:
        ours, theirs = (
            max(row[tool].get("mb", 0) for row in solved) for tool in ("command", "scram")
        )
        yield f"Peak memory on a solved tree is {ours:,.0f} MB, and SCRAM's is {theirs:,.0f} MB."
        exact = sum(bool(row["details"]["pairs"]) for row in solved)
        yield f"The exact variance fits the pair budget on {exact} trees."


def cell(run, clock):
    if "stopped" not in run:
        return f"{run[clock]:.3f}"
    return f"> {run['limit']}" if run["stopped"] == "time limit" else run["stopped"]


def each_tree(rows, clock):
    lines = [
        [
            row["name"],
            f"{row['solve']['probability']:.6g}",
            *(f"{n:,}" if (n := row["details"][k]) else "" for k in ("cut_sets", "nodes", "pairs")),
            *(cell(row[tool], clock) for tool in COLUMNS),
        ]
        for row in rows
        if "solve" in row
    ]
    return table(["Tree", "Probability", "Cut sets", "Nodes", "Pairs", *COLUMNS.values()], lines)


def against_repyability(times, clock):
    mean = statistics.geometric_mean(a / b for a, b in times.values())
    ratio, name = max((a / b, name) for name, (a, b) in times.items())
    return (
        f"On {len(times)} trees, the geometric mean of our time over repyability's is {mean:.3f},"
        f" and our worst ratio is {ratio:.2f}, on {name}. {measured_on(clock)}"
    )


def sections(rows, start_ups, wrong, clock):
    listed = "\n".join(f"- {each}" for each in findings(rows, start_ups, wrong, clock))
    found = {"results": f"{measured_on(clock)}\n\n{headline(rows, clock)}\n\n{listed}"}
    if times := paired(rows, "solve", "repyability", clock):
        found["repyability"] = against_repyability(times, clock)
    return found | {"trees": each_tree(rows, clock)}


def write(found):
    path = DOCS / "aralia.md"
    page = path.read_text("utf-8")
    for name, text in found.items():
        before, _, after = re.split(f"<!-- (?:begin|end) {name} -->", page)
        page = f"{before}<!-- begin {name} -->\n\n{text}\n\n<!-- end {name} -->{after}"
    path.write_text(page, "utf-8")


def plot(rows, clock):
    import reliabkit as rk
    from reliabkit.plot.style import BLUE, GREY, ORANGE, axes

    rk.plot.use_style()
    ax, won = axes(None, size=(6.4, 4.4)), []
    for label, marker, colour in (("Whole processes", "^", ORANGE), ("In-process", "o", BLUE)):
        times = paired(rows, *COMPARISONS[label], clock).values()
        ours, theirs = zip(*times, strict=True)
        ax.loglog(theirs, ours, marker, color=colour, markersize=5, alpha=0.8, label=label)
        won.append(sum(a <= b for a, b in times))
    ax.axline((0.1, 0.1), (1, 1), color=GREY, linewidth=0.8, label="Equal time")
    ax.set(xlabel="SCRAM's time (s)", ylabel="reliabkit's time (s)")
    ax.set_title(f"We beat SCRAM on {won[0]} of {len(ours)} trees, or {won[1]} without start-up")
    ax.legend(loc="lower right")
    rk.plot.save(ax, "aralia", DOCS)
    (DOCS / "aralia.pdf").unlink()
