#!/usr/bin/env python3
"""Measures `triab diff` on real code. See docs/dependence.md.

    run.py renamed ZLIB_DIR     a reformatted copy with renamed locals must be all `same`
    run.py mutants ZLIB_DIR     one-token mutants that are `same` must behave alike
    run.py cost FILE.c          CPU time of a diff with itself, against compiling both copies
"""
import argparse
import json
import random
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

FLAGS = ["-w", "-DHAVE_UNISTD_H"]
TO_IR = ["-O0", "-g", "-fno-discard-value-names", "-Xclang", "-fsanitize-address-use-after-scope", "-S", "-emit-llvm"]
TOKEN = re.compile(r"""/\*.*?\*/|//[^\n]*|\#\s*include[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'
                       |\w+|->|<<=|>>=|[-+*/&|^<>=!]=|\+\+|--|&&|\|\||<<|>>|.""", re.S | re.X)
SWAPS = [["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["+=", "-=", "="], ["++", "--"], ["&&", "||"], ["&", "|", "^"],
         ["<<", ">>"], ["|=", "&=", "^="], ["break", "continue"], ["if", "while"], ["unsigned", "int"]]


def compile_to(source, *flags):
    result = subprocess.run([ARGS.clang, *FLAGS, *flags, source.name, "-o", "-"], cwd=source.parent, capture_output=True, text=True)
    return result.stdout if result.returncode == 0 else None


def diff(old, new):
    result = subprocess.run([ARGS.triab, "diff", old, new, "--format", "json", "--clang", ARGS.clang, "--", *FLAGS],
                            stdout=subprocess.PIPE, text=True)
    if result.returncode > 1:
        sys.exit("triab failed")
    report = json.loads(result.stdout)
    return report["functions"] + report["globals"]


def copy_library(source, target):
    target.mkdir(parents=True)
    for file in source.glob("*.[ch]"):
        shutil.copy(file, target)
    return sorted(target.glob("*.c"))


def locals_of(ir):
    return set(re.findall(r'DILocalVariable\(name: "(\w+)"', ir)) | set(re.findall(r"^@\w+\.(\w+) = internal", ir, re.M))


def renamed(work):
    irs = [compile_to(file, *TO_IR) for file in copy_library(ARGS.path, work / "old")]
    copy_library(ARGS.path, work / "new")
    names = set().union(*map(locals_of, irs)) - {name for ir in irs for name in re.findall(r"@(\w+)[ (,]", ir)}
    for file in (work / "new").iterdir():
        tokens = TOKEN.findall(file.read_text("latin-1"))
        file.write_text("".join(f"v_{token[::-1]}" if token in names else token for token in tokens), "latin-1")
    subprocess.run(["clang-format", "-i", "--style={BasedOnStyle: GNU, SortIncludes: false}", *(work / "new").iterdir()], check=True)
    verdicts = diff(work / "old", work / "new")
    print(f"{len(names)} names changed: {dict(Counter(each['verdict'] for each in verdicts))}")
    return [each for each in verdicts if each["verdict"] != "same"]


def replacements(token, neighbours):
    if token.isdigit():
        return [str(int(token) + 1)]
    choices = neighbours if token in neighbours else next((group for group in SWAPS if token in group), [])
    return sorted(set(choices) - {token})


def mutation_sites(file, ir):
    """Every token that can be changed on a line that has code. A local is replaced by one that is used nearby."""
    lines = {int(line) for line in re.findall(r"DILocation\(line: (\d+)", ir)}
    text, names = file.read_text("latin-1"), locals_of(ir)
    tokens = list(TOKEN.finditer(text))
    line = 1
    for index, token in enumerate(tokens):
        nearby = {other[0] for other in tokens[max(index - 60, 0):index + 60]} & names if token[0] in names else set()
        if line in lines and (choices := replacements(token[0], nearby)):
            yield file, line, token, choices
        line += token[0].count("\n")


def instructions(ir):
    return re.sub(r"^!.*|!\d+", "", ir, flags=re.M)


def mutants(work):
    irs = {file: compile_to(file, *TO_IR) for file in copy_library(ARGS.path, work / "library")}
    sites = [site for file, ir in irs.items() for site in mutation_sites(file, ir)]
    chance = random.Random(ARGS.seed)
    chance.shuffle(sites)
    (work / "old").mkdir()
    (work / "new").mkdir()
    made = {}
    while len(made) < ARGS.count and sites:
        file, line, token, choices = sites.pop()
        name, word = f"m{len(made)}", chance.choice(choices)
        mutant = work / name / file.name
        mutant.parent.mkdir(exist_ok=True)
        mutant.write_text(token.string[:token.start()] + word + token.string[token.end():], "latin-1")
        ir = compile_to(mutant, *TO_IR, f"-I{file.parent}")
        if ir and instructions(ir) != instructions(irs[file]):
            (work / "old" / f"{name}.ll").write_text(irs[file])
            (work / "new" / f"{name}.ll").write_text(ir)
            made[name] = (file, mutant, line, f"{file.name}:{line}: {token[0]} -> {word}")

    # One run takes all pairs. Their names collide, so a change that came from a callee is not counted, and those pairs run alone.
    named = {}
    for each in diff(work / "old", work / "new"):
        if each["verdict"] != "same" and not each.get("reason", "").startswith(("it uses", "it may call")):
            named.setdefault(Path(each["file"]).parent.name, []).append(each.get("new", {}).get("line"))
    same = [name for name in made if name not in named
            and all(each["verdict"] == "same" for each in diff(work / "old" / f"{name}.ll", work / "new" / f"{name}.ll"))]
    exact = [name for name in made if made[name][2] in named.get(name, [])]
    print(f"{len(made)} mutants: {len(made) - len(same)} changed ({len(exact)} name the mutated line), {len(same)} same")
    unproved = []
    for file, mutant, _, description in (made[name] for name in same):
        is_identical = compile_to(file, "-O2", "-S") == compile_to(mutant, "-O2", "-S", f"-I{file.parent}")
        print(f"  same: {description}: {'identical' if is_identical else 'DIFFERENT'} machine code at -O2")
        unproved += [] if is_identical else [description]
    return unproved


def cpu_seconds(action):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    result = action()
    return used() - before, result


def cost(work):
    copies = [shutil.copy(ARGS.path, work / name) for name in ("old.c", "new.c")]
    compiling, _ = cpu_seconds(lambda: [compile_to(copy, *TO_IR) for copy in copies])
    comparing, verdicts = cpu_seconds(lambda: diff(*copies))
    print(f"{dict(Counter(each['verdict'] for each in verdicts))}: clang {compiling:.1f} s, diff {comparing:.1f} s, ratio {comparing / compiling:.2f}")
    return [each for each in verdicts if each["verdict"] != "same"]


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("trial", choices=["renamed", "mutants", "cost"])
parser.add_argument("path", type=Path)
parser.add_argument("--triab", default=str(Path(__file__).resolve().parents[2] / "triab"))
parser.add_argument("--clang", default="clang")
parser.add_argument("--count", type=int, default=200)
parser.add_argument("--seed", type=int, default=1)
ARGS = parser.parse_args()
with tempfile.TemporaryDirectory() as directory:
    problems = {"renamed": renamed, "mutants": mutants, "cost": cost}[ARGS.trial](Path(directory))
for problem in problems:
    print("to examine:", problem)
sys.exit(1 if problems else 0)
