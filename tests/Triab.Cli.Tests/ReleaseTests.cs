using System.Text.Json.Nodes;
using Triab.Tests;

namespace Triab.Cli.Tests;

/// <summary>Users keep what a release stored and offered. The files in <c>Released</c> are such things, so they are never edited.</summary>
public sealed class ReleaseTests : IDisposable
{
    private const string Tools = "--format json --clang clang-22 --config triab.toml";

    /// <summary>Command lines that use every released option, each with its exit status and a part of its output.</summary>
    private static readonly (string Arguments, int Status, string Output)[] Uses =
    [
        ($"check -p . {Tools} -j 1 -o - --baseline baseline.sarif --fail-on never", 0, "\"findingsInBaseline\": 11"),
        ("check twice.c --latent --stats --cache-dir cache", 1, "[double-free]"),
        ("check twice.c --no-cache --no-alloc-failure --witness kept --confirm --confirmed-only", 1, "[double-free]"),
        ("replay kept --format json --clang clang-22 -j 1 --timeout 60", 1, "reproduced"),
        ($"verify one.c {Tools} --entry one --no-alloc-failure", 0, "\"safe\""),
        ($"odds twice.c {Tools} --function twice --fail malloc=1/4 --unroll 2", 0, "3/4"),
        ($"summarize one.c {Tools} --function one --fail malloc=1/4 --unroll 2 --effects prob --single-path", 0, "one"),
        ("run sum.tri --format json --function main --effects det --set a=40 --max-steps 100 --max-states 10", 0, "42"),
        ("solve trivial.smt2 --format json", 0, "\"sat\""),
        ($"slice one.c {Tools} --line 1 --forward", 0, "\"lines\": [\n    1\n"),
        ($"diff sum.tri sum.tri {Tools} --observe b", 0, "same"),
        ("merge sum.tri sum.tri sum.tri --format text --observe b -o -", 0, "a + 2"),
        ($"opt one.c {Tools} --passes ssa,promote --max-frame-bytes 64 -o -", 0, "@one"),
        ($"dump sum.tri {Tools} --show prg --function main --set a=40 --observe b --max-length 5", 0, "42"),
        ("explain double-free --format json", 0, "double-free"),
        ($"doctor {Tools}", 0, "\"Z3\""),
    ];

    private readonly Sandbox _box = new();

    public ReleaseTests()
    {
        foreach (string file in Directory.GetFiles(Repository.PathOf("tests/Triab.Cli.Tests/Released")))
        {
            File.Copy(file, _box.PathOf(Path.GetFileName(file)));
        }
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void TheBaselineAndTheCommentsStillAccountForEveryFinding()
    {
        _box.Write("third_party/broken.c", "this is excluded");
        _box.Write("flags.c", "#ifndef NDEBUG\n#error the flags of triab.toml are lost\n#endif\n");
        Outcome outcome = _box.Triab("check", "project.c", "flags.c", "third_party", "--baseline", "baseline.sarif");

        Assert.StartsWith("No findings, 11 in the baseline, 2 ignored. 2 files analysed, 0 skipped, 1 excluded;", outcome.Error);
        Assert.Equal((0, ""), (outcome.Status, outcome.Output));
    }

    [Fact]
    public void TheReportKeepsItsFindingsAndItsFields()
    {
        JsonNode released = JsonNode.Parse(_box.Read("report.json"));
        JsonNode current = JsonNode.Parse(_box.Triab("check", "project.c", "--format", "json").Output);
        static IEnumerable<string> Findings(JsonNode report) =>
            report["findings"].AsArray().Select(each => $"{each["id"]} {each["rule"]} {each["file"]}:{each["line"]} {each["function"]}");

        Assert.Equal(Findings(released), Findings(current));
        Assert.Empty(FieldsOf(released, "").Except(FieldsOf(current, "")));
    }

    [Fact]
    public void TheProgramKeepsItsMeaning() =>
        Assert.Contains("ok 970299/1000000: decision = 7", _box.Triab("run", "consensus.tri").Output);

    [Fact]
    public void EveryOptionStillWorks()
    {
        _box.Write("compile_commands.json", """[{"directory": ".", "file": "project.c", "command": "cc -c project.c"}]""");
        _box.Write("twice.c", "#include <stdlib.h>\nvoid twice(void) { char *p = malloc(1); free(p); free(p); }\n");
        _box.Write("one.c", "int one(void) { return 1; }\n");
        _box.Write("sum.tri", "b := a + 2;\n");
        _box.Write("trivial.smt2", "(set-logic QF_SHLS)\n(check-sat)\n");
        foreach (string[] offer in File.ReadLines(_box.PathOf("options.txt")).Select(line => line.Split(' ')))
        {
            IEnumerable<string[]> uses = Uses.Select(use => use.Arguments.Split(' ')).Where(words => words[0] == offer[0]);
            Assert.Empty(offer.Except(uses.SelectMany(words => words)));
        }

        Assert.All(Uses, use =>
        {
            Outcome outcome = _box.Triab(use.Arguments.Split(' '));
            Assert.True(outcome.Status == use.Status && outcome.Output.Contains(use.Output, StringComparison.Ordinal), $"{outcome}");
        });
    }

    private static IEnumerable<string> FieldsOf(JsonNode node, string path) => node switch
    {
        JsonObject members => members.SelectMany(member => FieldsOf(member.Value, $"{path}.{member.Key}")),
        JsonArray items => items.SelectMany(item => FieldsOf(item, $"{path}[]")).Prepend(path),
        _ => [path],
    };
}
