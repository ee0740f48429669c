using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Triab.Findings;
using Triab.Tests;

namespace Triab.Cli.Tests;

/// <summary>From source files to a report, as a user runs it.</summary>
public sealed class CheckTests : IDisposable
{
    private const string Certain = "void free(void *);\nvoid twice(void) { int local; free(&local); }\n";
    private const string Conditional = "void free(void *);\nvoid maybe(char *p, int n) { if (n > 7) free(p); free(p); }\n";

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void TheReadmeShowsRealOutput()
    {
        Outcome outcome = _sandbox.Shell($"cd '{Repository.Root}' && $TRIAB check examples/c --clang clang-22");
        Assert.Equal(1, outcome.Status);
        string readme = File.ReadAllText(Repository.PathOf("README.md"));
        Assert.Contains(outcome.Output.Split("\n\n")[0], readme);
        Assert.Contains(outcome.Error, readme);
    }

    [Fact]
    public void EachRulesFaultySampleHasThatFaultAndItsFixedOneNone()
    {
        JsonArray rules = JsonNode.Parse(_sandbox.Triab("explain", "--format", "json").Output)["rules"].AsArray();
        foreach (JsonNode rule in rules)
        {
            string name = $"{rule["rule"]}.{(string)rule["rule"] switch { "error" => "tri", "use-after-move" => "cpp", _ => "c" }}";
            _sandbox.Write($"faulty/{name}", (string)rule["faulty"]);
            _sandbox.Write($"fixed/{name}", (string)rule["fixed"]);
        }

        IEnumerable<string> found = FindingsOf("faulty", "faulty/error.tri")
            .Select(each => $"{each["rule"]} in {Path.GetFileNameWithoutExtension((string)each["file"])}");
        Assert.Equal(RuleNames.All.Select(rule => $"{rule} in {rule}").Order(), found.Order());
        Assert.Empty(FindingsOf("fixed", "fixed/error.tri"));
    }

    [Theory]
    [InlineData("clang-14")]
    [InlineData("clang-22")]
    public void EverySavedFormAndNameGivesTheSameFinding(string clang)
    {
        const string Source = "/* é */\tvoid free(void *); void FUNCTION(char *p) { free(p); free(p); }\n// ü\n";
        List<(string Name, string Form)> files = [.. SavedForms.Names.Cast<string>().Select(form => ($"{form}.c", form))];
        files.AddRange(((string[])["a b&$(c).c", "é日本.c", "-dash.c", "@at.c", "UPPER.C", "q'\"\\.c"]).Select(name => (name, "plain")));
        for (int index = 0; index < files.Count; index++)
        {
            _sandbox.Write(files[index].Name, SavedForms.Save(Source.Replace("FUNCTION", $"f{index:D7}"), files[index].Form));
        }

        File.CreateSymbolicLink(_sandbox.PathOf("link.c"), "plain.c");
        int column = Source.LastIndexOf("free", StringComparison.Ordinal) + 1;
        Assert.Equal(
            files.Select(file => $"{file.Name}:1:{column} double-free").Order(),
            FindingsOf(".", "--clang", clang).Select(each => $"{each["file"]}:{each["line"]}:{each["column"]} {each["rule"]}").Order());
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("latin-1")]
    [InlineData("utf-16")]
    public void ColumnsInTriFilesCountLettersToo(string form)
    {
        string path = _sandbox.Write("A.TRI", SavedForms.Save("x := alloc(); free(x);\n/* é */ free(x);\n", form));
        Assert.StartsWith("A.TRI:2:9: error:", _sandbox.Triab("check", path).Output);
    }

    [Theory]
    [InlineData(Conditional, "conditional", 1)]
    [InlineData(Conditional, "certain", 0)]
    [InlineData(Certain, "certain", 1)]
    [InlineData(Certain, "never", 0)]
    public void FailOnSetsTheExitStatusOnly(string source, string weakest, int status)
    {
        Outcome outcome = _sandbox.Triab("check", _sandbox.Write("a.c", source), "--fail-on", weakest);
        Assert.Equal(status, outcome.Status);
        Assert.StartsWith("a.c:2:", outcome.Output);
    }

    [Fact]
    public void AFileThatDoesNotCompileHidesNoFinding()
    {
        Outcome outcome = _sandbox.Triab("check", _sandbox.Write("a.c", Certain), _sandbox.Write("b.c", "int ("));
        Assert.Equal(2, outcome.Status);
        Assert.Contains("[invalid-free]", outcome.Output);
    }

    [Fact]
    public void ABaselineGatesAMovedAndEditedCheckout()
    {
        _sandbox.Write("old/a.c", Certain);
        Assert.Equal(1, _sandbox.Triab("check", "old", "-o", "base.sarif").Status);
        _sandbox.Write("new/src/a.c", "\n// moved down\n" + Certain);
        Assert.Equal(0, _sandbox.Triab("check", "new", "--baseline", "base.sarif").Status);
        _sandbox.Write("new/src/b.c", Conditional);
        Assert.Equal("new/src/b.c", (string)FindingsOf("new", "--baseline", "base.sarif").Single()["file"]);
    }

    [Fact]
    public void SettingsAndCommentsReachTheAnalysis()
    {
        _sandbox.Write("triab.toml", """
            exclude = ["vendor"]
            flags = ["-DRELEASE=pool_free"]
            rules.invalid-free = false
            models = [{ function = "pool_free", kind = "frees", argument = 2 }]
            """);
        _sandbox.Write("vendor/broken.c", "int (");
        _sandbox.Write("a.c", Certain + """
            void pool_free(int pool, void *block);
            void reported(void *p) { RELEASE(0, p); RELEASE(0, p); }
            void ignored(void *p) { free(p); free(p); } // triab-ignore: double-free a test
            // triab-ignore: memory-leak stale
            int unrelated;
            """);
        Outcome outcome = _sandbox.Triab("check", ".");
        Assert.Equal(["a.c:4:"], Regex.Matches(outcome.Output, @"^a\.c:\d+:", RegexOptions.Multiline).Select(match => match.Value));
        Assert.Contains("a.c:6:4: warning: unused triab-ignore", outcome.Error);
        Assert.Contains("1 ignored. 1 file analysed, 0 skipped, 1 excluded;", outcome.Error);
    }

    [Fact]
    public void AModelThatCanDoNothingIsNamed()
    {
        _sandbox.Write("triab.toml", """
            models = [{ function = "pool_fre", kind = "frees" }, { function = "pool_free", kind = "frees", argument = 3 }]
            """);
        _sandbox.Write("a.c", "void pool_free(int pool, void *block);\nvoid drop(void *p) { pool_free(0, p); }\n");
        const string Unused = "the model of 'pool_fre' is unused: nothing calls a function of that name. Did you mean 'pool_free'?";
        const string Beyond = "triab.toml: the model of 'pool_free' names argument 3, but the function has 2.";

        Outcome part = _sandbox.Triab("check", "a.c");
        Assert.Contains(Beyond, part.Error);
        Assert.DoesNotContain(Unused, part.Error);

        Outcome whole = _sandbox.Triab("check", ".");
        Assert.Contains(Unused, whole.Error);
        Assert.Equal(0, whole.Status);
    }

    [Fact]
    public void ADatabaseGivesEachConfigurationAndEachFindingOnce()
    {
        _sandbox.Write("src/a.c", Certain + "#ifdef EXTRA\nvoid extra(char *p) { free(p); free(p); }\n#endif\n");
        _sandbox.Write("build/compile_commands.json", """
            [{"directory": ".", "file": "../src/a.c", "command": "gcc -O2 -Werror -c ../src/a.c"},
             {"directory": ".", "file": "../src/a.c", "arguments": ["ccache", "gcc", "-DEXTRA", "-c", "../src/a.c"]}]
            """);
        Assert.Equal(["src/a.c:2", "src/a.c:4"], FindingsOf("-p", "build").Select(each => $"{each["file"]}:{each["line"]}"));
    }

    [Fact]
    public void AllocationFailureCanBeAssumedAway()
    {
        string path = _sandbox.Write("a.c", "#include <stdlib.h>\nint *make(void) { int *p = malloc(4); *p = 0; return p; }\n");
        Assert.True((bool)FindingsOf(path).Single()["allocationFailure"]);
        Assert.Empty(FindingsOf(path, "--no-alloc-failure"));
    }

    [Fact]
    public void TheReportIsTheSameForEveryNumberOfJobs()
    {
        string ReportWith(string jobs) => _sandbox.Triab("check", Repository.PathOf("examples/c"), "--format", "sarif", "-j", jobs).Output;
        string alone = ReportWith("1");
        Assert.Contains("\"ruleId\": \"use-after-free\"", alone);
        Assert.Equal(alone, ReportWith("4"));
    }

    [Fact]
    public void ColourAndProgressNeedATerminal()
    {
        _sandbox.Write("a.c", Certain);
        Outcome piped = _sandbox.Triab("check", "a.c");
        Assert.DoesNotContain('\e', piped.Output + piped.Error);
        string terminal = _sandbox.Shell("TERM=xterm NO_COLOR= script -qc '\"$TRIAB\" check a.c' /dev/null </dev/null").Output;
        Assert.Contains("\e[1;31merror:", terminal);
        Assert.Contains("compile [", terminal);
    }

    private JsonArray FindingsOf(params string[] arguments)
    {
        Outcome outcome = _sandbox.Triab(["check", .. arguments, "--format", "json"]);
        Assert.True(outcome.Status is 0 or 1, outcome.Error);
        return JsonNode.Parse(outcome.Output)["findings"].AsArray();
    }
}
