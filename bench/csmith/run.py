#!/usr/bin/env python3
"""Checks Csmith's random programs, which have no memory faults. Fails on a crash or a certain finding. See docs/fuzzing.md."""
import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path


def check(seed, args, directory):
    """Returns Triab's report on one program, or None if the run did not analyse all of it."""
    source = Path(directory, f"seed{seed}.c")
    source.write_bytes(subprocess.run(["csmith", "--seed", str(seed)], cwd=directory, stdout=subprocess.PIPE, check=True).stdout)
    command = [args.triab, "check", source, "--no-cache", "-j", "1", "--format", "json", "--", f"-I{args.include}"]
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=args.limit)
    except subprocess.TimeoutExpired:
        print(f"seed {seed}: no answer in {args.limit} s", flush=True)
        return None
    if result.returncode not in (0, 1):
        print(f"seed {seed}: exit status {result.returncode}: {result.stderr.strip()}", flush=True)
        return None
    return json.loads(result.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--triab", default=str(Path(__file__).resolve().parents[2] / "triab"))
    parser.add_argument("--include", default="/usr/include/csmith", help="the directory of csmith.h")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--limit", type=int, default=600, help="the seconds allowed for one program")
    args = parser.parse_args()

    totals = Counter()
    with tempfile.TemporaryDirectory() as directory:
        for seed in range(args.first, args.first + args.count):
            report = check(seed, args, directory)
            if report is None:
                totals["crashes"] += 1
                continue
            totals.update(report["summary"])
            for finding in report["findings"]:
                totals[finding["certainty"]] += 1
                print(f"seed {seed}, line {finding['line']}: {finding['certainty']} {finding['rule']}: {finding['message']}", flush=True)

    print(f"{args.count} programs: {totals['crashes']} crashes, "
          f"{totals['certain']} certain and {totals['conditional']} conditional findings; "
          f"{totals['functionsAnalysed']} functions analysed, {totals['functionsCutShort']} cut short")
    return 1 if totals["crashes"] or totals["certain"] else 0


if __name__ == "__main__":
    sys.exit(main())
