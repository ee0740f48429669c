#!/usr/bin/env python3
"""Measures how many findings their witnesses reproduce, and whether each witness runs clean once the fault is gone.

  run.py cases DIR      functions named *_bad, whose witnesses are then made to call the *_ok twin
  run.py planted DIR    a directory that the benchmark's `plant --keep` made; witnesses then get the original file
"""
import argparse
import collections
import json
import re
import subprocess
import tempfile
from pathlib import Path

RULES = {"DroppedFree": "memory-leak", "DoubledFree": "double-free", "UseAfterFree": "use-after-free"}


def triab(*arguments):
    run = subprocess.run([options.triab, *map(str, arguments)], capture_output=True, text=True)
    if run.returncode == 2 and not run.stdout and "-o" not in arguments:
        raise SystemExit(run.stderr)
    return run.stdout


def replay(folder):
    result = json.loads(triab("replay", folder, "--format", "json"))["witnesses"][0]
    return result["status"], result["detail"]


def replace(folder, old, new):
    for file in folder.iterdir():
        if file.suffix in (".c", ".cpp", ".sh"):
            file.write_text(file.read_text().replace(old, new))


def measure(label, finding, fix):
    """`fix` edits the witness to use the correct code, and says whether there is any."""
    folder = Path(finding["witnessFolder"]) if "witnessFolder" in finding else None
    status, detail = replay(folder) if folder else (finding["replay"], finding["replayDetail"])
    counts[status] += 1
    twin = replay(folder) if status == "reproduced" and not options.no_twins and fix(folder) else None
    if twin:
        twins[twin[0]] += 1
    print(f"{label} {Path(finding['file']).name}:{finding['line']} {finding['function']}: {status} ({detail}); fixed: {twin}", flush=True)


def signature(source, name):
    """The definition's head, with the name left out."""
    head = re.search(rf"^(\S.*)\b{name}(\([^{{;]*\))\s*{{", source, re.MULTILINE)
    return head and head.groups()


def cases(work):
    report = json.loads(triab("check", options.directory, "--witness", work, "--format", "json"))
    for finding in report["findings"]:
        def call_twin(folder):
            driver = next(folder.glob("witness.c*")).read_text()
            bad = re.search(r"This program calls (\w+_bad)\.", driver)
            source = Path(re.search(r'#include "(.*)"', driver)[1]).read_text()
            good = bad and bad[1].removesuffix("_bad") + "_ok"
            if not good or signature(source, good) is None or signature(source, good) != signature(source, bad[1]):
                return False
            replace(folder, bad[1], good)
            return True

        measure(finding["rule"], finding, call_twin)


def planted(work):
    sites = json.loads((options.directory / "sites.json").read_text())["sites"]
    sites = [site for site in sites if site["found"].get("Triab", True) and re.search(options.only, site["name"])]
    for site in sites[:: options.every]:
        original, mutant = (site[side]["source"]["path"] for side in ("original", "mutant"))
        database = options.directory / site["name"] / "compile_commands.json"
        baseline = work / f"{Path(original).name}.sarif"
        if not baseline.exists():
            (work / "compile_commands.json").write_text(database.read_text().replace(mutant, original))
            triab("check", "-p", work, "-o", baseline)
        report = triab("check", "-p", database, "--baseline", baseline, "--witness", work / site["name"], "--format", "json")
        findings = [each for each in json.loads(report)["findings"] if each["rule"] == RULES.get(site["fault"], "null-dereference")]
        if not findings:
            print(f"{site['name']}: not found by check", flush=True)
            continue
        nearest = min(findings, key=lambda each: (Path(each["file"]).name != Path(mutant).name, abs(each["line"] - site["line"])))
        measure(site["name"], nearest, lambda folder: replace(folder, mutant, original) or True)


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("kind", choices=["cases", "planted"])
parser.add_argument("directory", type=Path)
parser.add_argument("--triab", default="./triab")
parser.add_argument("--only", default="", help="a regular expression for the names of planted sites")
parser.add_argument("--every", type=int, default=1, help="take only every Nth planted site")
parser.add_argument("--no-twins", action="store_true", help="do not run the witnesses on the correct code")
parser.add_argument("--keep", type=Path, help="a directory in which to leave the witnesses")
options = parser.parse_args()
counts, twins = collections.Counter(), collections.Counter()
with tempfile.TemporaryDirectory() as temporary:
    scratch = (options.keep or Path(temporary)).resolve()
    scratch.mkdir(parents=True, exist_ok=True)
    {"cases": cases, "planted": planted}[options.kind](scratch)
print(f"findings: {sum(counts.values())} {dict(counts)}\non the correct code: {sum(twins.values())} {dict(twins)}")
