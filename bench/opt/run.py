#!/usr/bin/env python3
"""Measures `triab opt`. The figures in docs/opt.md come from here.

  run.py program SOURCE.c WORKLOAD.c   compare with mem2reg, verify, and run a workload before and after
  run.py loop                          ten million rounds of three overlapping blocks, in a 64 KiB stack
  run.py scaling                       time against the number of blocks

TRIAB names the program, and LLVM the version of clang and opt (22 if unset).
"""
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
TRIAB = os.environ.get("TRIAB", str(HERE.parent.parent / "triab"))
CLANG, OPT = (f"{tool}-{os.environ.get('LLVM', '22')}" for tool in ("clang", "opt"))


def run(*command):
    """Returns the standard output and the CPU seconds."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if result.returncode != 0:
        sys.exit(f"{command[0]} ended with status {result.returncode}:\n{result.stderr[-2000:]}")
    return result.stdout, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def fastest(times, *command):
    return min((run(*command) for _ in range(times)), key=lambda result: result[1])


def census(path):
    text = path.read_text()
    return ", ".join(f"{len(re.findall(rf'^  %.* = {opcode} ', text, re.M))} {opcode}s" for opcode in ("alloca", "phi"))


def program(work, source, workload):
    before, ours, theirs = work / "before.ll", work / "ours.ll", work / "theirs.ll"
    run(CLANG, "-g", "-w", "-Xclang", "-disable-O0-optnone", "-S", "-emit-llvm", source, "-o", before)
    _, our_time = run(TRIAB, "opt", before, "--passes", "ssa,promote,nest", "-o", ours)
    _, their_time = run(OPT, "-passes=mem2reg", "-S", before, "-o", theirs)
    print(f"input:   {census(before)}\nmem2reg: {census(theirs)}, {their_time:.1f} s\ntriab:   {census(ours)}, {our_time:.1f} s")

    # The verifier only warns of bad debug information, and strips it.
    verdict = subprocess.run([OPT, "-passes=verify", "-disable-output", ours], capture_output=True, text=True)
    if verdict.returncode != 0 or verdict.stderr:
        sys.exit(f"the verifier objects:\n{verdict.stderr[:2000]}")
    outputs = []
    for module in (before, ours):
        run(CLANG, "-w", "-I", Path(source).parent, module, workload, "-lm", "-o", work / "program")
        outputs.append(run(work / "program")[0])
    if outputs[0] != outputs[1]:
        sys.exit("the workload's output differs")
    print(f"verified; {outputs[0].count(chr(10))} equal lines of output, ending in {outputs[0].splitlines()[-1]!r}")


def loop(work):
    for level in ("-O0", "-O2"):
        results = []
        for passes in ("ssa", "ssa,promote,nest"):
            run(TRIAB, "opt", HERE / "three_blocks.c", "--clang", CLANG, "--passes", passes, "-o", work / "loop.ll")
            run(CLANG, level, work / "loop.ll", "-o", work / "loop")
            results.append(fastest(5, "sh", "-c", f"ulimit -s 64; exec {work / 'loop'}"))
        (expected, before), (output, after) = results
        if output != expected:
            sys.exit("the loop's output differs")
        print(f"{level}: {before:.3f} s before, {after:.3f} s after, {before / after:.1f} times as fast")


def sil_function(bodies):
    """A chain of blocks, each of which may also trap."""
    last = len(bodies)
    blocks = "".join(f"bb{n}:\n{body}  cond_br undef, bb{n + 1}, bb{last + 1}\n" for n, body in enumerate(bodies))
    return f"sil @f : $() -> () {{\n{blocks}bb{last}:\n  return undef\nbb{last + 1}:\n  unreachable\n}}\n"


def sil_pairs(count):
    steps = ["%a{0} = alloc_stack $T", "%b{0} = alloc_stack $T", "dealloc_stack %a{0}", "dealloc_stack %b{0}"]
    return sil_function([f"  {steps[n % 4].format(n // 4)}\n" for n in range(count)])


def sil_queue(count):
    half = range(count // 2)
    return sil_function([f"  %a{n} = alloc_stack $T\n" for n in half] + [f"  dealloc_stack %a{n}\n" for n in half])


def llvm_diamonds(count):
    """Each diamond has two overlapping blocks and updates a local. The first 512 fit the frame."""
    diamonds = "".join(
        f"h{n}:\n  %a{n} = call ptr @malloc(i64 8)\n  %b{n} = call ptr @malloc(i64 8)\n  br i1 %c, label %t{n}, label %h{n}.end\n"
        f"t{n}:\n  %x{n} = load i32, ptr %x\n  %y{n} = add i32 %x{n}, 1\n  store i32 %y{n}, ptr %x\n  br label %h{n}.end\n"
        f"h{n}.end:\n  call void @free(ptr %a{n})\n  br label %f{n}\n"
        f"f{n}:\n  call void @free(ptr %b{n})\n  br label %h{n + 1}\n"
        for n in range(count // 4))
    return (f"define i32 @f(i1 %c) {{\nentry:\n  %x = alloca i32\n  store i32 0, ptr %x\n  br label %h0\n{diamonds}"
            f"h{count // 4}:\n  %r = load i32, ptr %x\n  ret i32 %r\n}}\ndeclare ptr @malloc(i64)\ndeclare void @free(ptr)\n")


def scaling(work):
    sizes = (4, 12_500, 25_000, 50_000, 100_000, 200_000)
    print(f"{'blocks':16}" + "".join(f"{size:>9}" for size in sizes))
    for shape, path in ((sil_pairs, work / "f.sil"), (sil_queue, work / "f.sil"), (llvm_diamonds, work / "f.ll")):
        print(f"{shape.__name__:16}", end="")
        for size in sizes:
            path.write_text(shape(size))
            print(f"{fastest(2, TRIAB, 'opt', path, '-o', work / 'out')[1]:9.2f}", end="", flush=True)
        print()


if __name__ == "__main__":
    commands = {("program", 2): program, ("loop", 0): loop, ("scaling", 0): scaling}
    chosen = commands.get((sys.argv[1], len(sys.argv) - 2)) if len(sys.argv) > 1 else None
    if chosen is None:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as directory:
        chosen(Path(directory), *sys.argv[2:])
