#!/usr/bin/env python3
"""Edits files of a project through `triab lsp`, and prints the delay as a multiple of a compile, and the server's memory.

    bench/editor/run.py PROJECT FILE... [--edits N] [--triab COMMAND]

PROJECT holds compile_commands.json. Each edit puts a statement at the start of a function, a fault in one edit of four, and takes the
one before away. Nothing is saved until the end, when the findings are compared with those of `check`. The files are then restored.
"""
import argparse
import json
import os
import pathlib
import random
import shlex
import statistics
import subprocess
import tempfile
import time


class Server:
    def __init__(self, command, root):
        self.process = subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.diagnostics = {}
        self.send("initialize", {"rootUri": root.as_uri(), "capabilities": {}}, id=1)
        self.receive()

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(line.decode().strip().split(": ") for line in iter(self.process.stdout.readline, b"\r\n"))
        return json.loads(self.process.stdout.read(int(headers["Content-Length"])))

    def settle(self, uri, text):
        """A hover is answered only once the whole project has been checked."""
        line = next(index for index, each in enumerate(text.split("\n")) if each.startswith("#include"))
        self.send("textDocument/hover", {"textDocument": {"uri": uri}, "position": {"line": line, "character": 2}}, id=2)
        self.wait_for(None, None)

    def wait_for(self, uri, version):
        while (message := self.receive()).get("id") != 2:
            if message.get("method") == "window/showMessage":
                raise SystemExit(message["params"]["message"])
            if message.get("method") == "textDocument/publishDiagnostics":
                published = message["params"]
                self.diagnostics[published["uri"]] = published["diagnostics"]
                if (published["uri"], published.get("version")) == (uri, version):
                    return

    def megabytes(self):
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) // 1024

    def processor_seconds(self):
        """Its own, and those of the clangs that it has run."""
        fields = pathlib.Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def compile_seconds(root, path):
    """The processor time of the build's own command for the file."""
    entries = json.loads((root / "compile_commands.json").read_text())
    entry = next(each for each in entries if (root / each["directory"] / each["file"]).resolve() == path)
    words = entry.get("arguments") or shlex.split(entry["command"])
    words = [word for word, before in zip(words, [""] + words) if "-o" not in (word, before)]
    with tempfile.TemporaryDirectory() as scratch:
        process = subprocess.Popen([*words, "-w", "-o", f"{scratch}/out.o"], cwd=root / entry["directory"])
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime


def edited(text, number, chooser):
    lines = text.split("\n")
    opening = chooser.choice([index for index, line in enumerate(lines) if line == "{" and lines[index - 1].endswith(")")])
    fault = f"  {{ int *edit = 0; if (__builtin_expect(*edit, {number})) __builtin_trap(); }}"
    lines.insert(opening + 1, fault if number % 4 == 0 else f"  {{ volatile int edit = {number}; (void)edit; }}")
    return "\n".join(lines)


def checked(triab, root, texts):
    originals = {path: path.read_bytes() for path in texts}
    try:
        for path, text in texts.items():
            path.write_text(text)
        run = subprocess.run([*triab, "check", "-p", ".", "--no-cache", "--format", "json"], cwd=root, capture_output=True)
    finally:
        for path, original in originals.items():
            path.write_bytes(original)
    return sorted(((root / each["file"]).as_uri(), each["line"], each["rule"]) for each in json.loads(run.stdout)["findings"])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=pathlib.Path)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--edits", type=int, default=100)
    parser.add_argument("--triab", default="triab", type=shlex.split)
    options = parser.parse_args()
    root = options.project.resolve()
    originals = {root / name: (root / name).read_text() for name in options.files}
    texts, chooser = dict(originals), random.Random(1)

    server = Server([*options.triab, "lsp"], root)
    server.send("initialized", {})
    for path, text in texts.items():
        server.send("textDocument/didOpen", {"textDocument": {"uri": path.as_uri(), "languageId": "c", "version": 0, "text": text}})
        server.wait_for(path.as_uri(), 0)
    print(f"indexed in {server.processor_seconds():.1f} s of processor time, {server.megabytes()} MB", flush=True)

    costs, totals = {path: [] for path in texts}, []
    for number in range(1, options.edits + 1):
        path = chooser.choice(list(texts))
        texts[path] = edited(originals[path], number, chooser)
        start, spent = time.monotonic(), server.processor_seconds()
        document = {"uri": path.as_uri(), "version": number}
        server.send("textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": texts[path]}]})
        server.wait_for(path.as_uri(), number)
        costs[path].append((server.processor_seconds() - spent, time.monotonic() - start))
        server.settle(path.as_uri(), texts[path])
        totals.append(server.processor_seconds() - spent)
        if number % max(1, options.edits // 10) == 0:
            print(f"after {number} edits: {server.megabytes()} MB", flush=True)

    for path, samples in costs.items():
        processor, wall = (statistics.median(column) for column in zip(*samples))
        build = statistics.median(compile_seconds(root, path) for _ in range(3))
        print(f"{path.name}: median {processor:.2f} s of processor time ({wall:.2f} s waited), {processor / build:.1f} compiles")

    print(f"with the callers in other files: median {statistics.median(totals):.2f} s, at most {max(totals):.2f} s")
    shown = sorted((uri, each["range"]["start"]["line"] + 1, each["code"])
                   for uri, diagnostics in server.diagnostics.items() for each in diagnostics if "code" in each)
    server.process.stdin.close()
    server.process.wait()
    expected = checked(options.triab, root, texts)
    print(f"{len(shown)} findings, {'the same as' if shown == expected else 'NOT those of'} check")
    return 0 if shown == expected else 1


if __name__ == "__main__":
    raise SystemExit(main())
