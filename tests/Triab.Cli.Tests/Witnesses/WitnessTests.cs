using System.Text.Json;
using Triab.Tests;

namespace Triab.Cli.Tests;

public sealed class WitnessTests : IDisposable
{
    private const string DoubleFree = "#include <stdlib.h>\nvoid twice(char *p) {\n    free(p);\n    free(p);\n}\n";

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("inputs.c", 7)]
    [InlineData("library.c", 10)]
    [InlineData("outside.c", 6)]
    [InlineData("ownership.c", 4)]
    [InlineData("resources.c", 9)]
    [InlineData("shapes.c", 13)]
    [InlineData("functions.cpp", 7)]
    [InlineData("methods.cpp", 2)]
    public void AWitnessFaultsUntilTheSourceIsFixed(string name, int count)
    {
        string source = File.ReadAllText(Repository.PathOf($"tests/Triab.Cli.Tests/Witnesses/Cases/{name}"));
        _sandbox.Write(name, source);
        _sandbox.Triab("check", name, "--witness", "out");

        Outcome faulty = _sandbox.Triab("replay", "out");
        Assert.True(faulty.Output.EndsWith($"reproduced {count}/{count}\n", StringComparison.Ordinal), faulty.Output + faulty.Error);
        Assert.Equal(1, faulty.Status);

        _sandbox.Write(name, "#define FIXED\n" + source);
        Outcome mended = _sandbox.Triab("replay", "out");
        Assert.True(mended.Output.Split("ran clean").Length == count + 1, mended.Output);
        Assert.Equal(0, mended.Status);
    }

    [Fact]
    public void AWitnessBuildsAnywhereWithoutTriabAndTouchesNoFile()
    {
        _sandbox.Write("precious.txt", "kept");
        _sandbox.Write("it's here/pool.c", "#include <stdlib.h>\nstatic int armed;\nvoid arm(void) { armed = 1; }\n"
            + "void release(char *p) { if (armed == 9) return; free(p); }\n");
        _sandbox.Write("it's here/main.c", "#include <stdio.h>\n#include <stdlib.h>\nvoid release(char *);\nint use(char *p) {\n"
            + "    if (remove(\"precious.txt\") || system(\"touch ran.txt\")) return 0;\n    release(p);\n    release(p);\n    free(p);\n"
            + "    return *p;\n}\n");
        _sandbox.Triab("check", "it's here", "--witness", "out");

        Outcome run = _sandbox.Shell("set -- \"$PWD\"/out/*/; (cd / && \"$1/build.sh\") && \"$1/witness\"");

        Assert.Contains("AddressSanitizer", run.Error, StringComparison.Ordinal);
        Assert.Equal("kept", _sandbox.Read("precious.txt"));
        Assert.False(File.Exists(_sandbox.PathOf("ran.txt")));
    }

    [Fact]
    public void AWitnessNamesFieldsAndSpellsStrings()
    {
        _sandbox.Write("a.c", """
            #include <stdlib.h>
            #include <string.h>
            struct list { unsigned kind : 3, flag : 1; struct { int key; char *name; } items[]; };
            void twice(struct list *list, char *p) {
                if (list->kind == 5 && strcmp(list->items[2].name, "top") == 0) free(p);
                free(p);
            }
            """);

        _sandbox.Triab("check", "a.c", "--witness", "out");

        string drivers = _sandbox.Shell("cat out/*/witness.c").Output;
        Assert.Contains("list->kind = 5;", drivers, StringComparison.Ordinal);
        Assert.Contains("list->items[2].name = name;", drivers, StringComparison.Ordinal);
        Assert.Contains("\"top\"", drivers, StringComparison.Ordinal);
    }

    [Fact]
    public void ACallThatTheSourceHasGainedIsAStubToo()
    {
        _sandbox.Write("precious.txt", "kept");
        _sandbox.Write("a.c", DoubleFree);
        _sandbox.Triab("check", "a.c", "--witness", "out");
        string path = _sandbox.PathOf("precious.txt");
        _sandbox.Write("a.c", "#include <stdio.h>\nvoid give_back(char *);\n"
            + $"void twice(char *p) {{ give_back(p); remove(\"{path}\"); }}\n");

        Outcome outcome = _sandbox.Triab("replay", "out");

        Assert.Contains("ran clean: the program called remove, which is new", outcome.Output, StringComparison.Ordinal);
        Assert.Equal("kept", _sandbox.Read("precious.txt"));
    }

    [Fact]
    public void AFailedStubSetsErrno()
    {
        _sandbox.Write("a.c", """
            #include <errno.h>
            #include <fcntl.h>
            #include <stdlib.h>
            int first(void) {
                char *block = malloc(4);
                int status = open("file", O_RDONLY) < 0 ? -errno : 0;
                if (status < 0) return status;
                free(block);
                return 0;
            }
            """);
        _sandbox.Triab("check", "a.c", "--witness", "out");

        Assert.Contains("memory-leak  reproduced", _sandbox.Triab("replay", "out").Output, StringComparison.Ordinal);
        Assert.Matches("witness_errno = [1-9]", _sandbox.Shell("cat out/*/stubs.c").Output);
    }

    [FactWith("gcc")]
    public void ClangAndGccBuildAWitnessWithTheBuildsOwnFlags()
    {
        _sandbox.Write("config.h", "#include <string.h>\nint main(int argc, char **argv);\n");
        _sandbox.Write("a.c", DoubleFree + "size_t length(void) { static size_t known = strlen(\"text\"); return known; }\n");
        _sandbox.Write("compile_commands.json", """[{"directory": ".", "file": "a.c", "command": "cc -include config.h -c a.c"}]""");
        _sandbox.Triab("check", "-p", ".", "--witness", "out");

        Assert.EndsWith("reproduced 1/1\n", _sandbox.Triab("replay", "out").Output, StringComparison.Ordinal);
        Assert.EndsWith("reproduced 1/1\n", _sandbox.Triab("replay", "out", "--clang", "gcc").Output, StringComparison.Ordinal);
    }

    [FactWith("gcc", "valgrind")]
    public void AClangWithoutSanitizersGivesWayToGccAndValgrind()
    {
        _sandbox.Write("a.c", DoubleFree + "void show(int);\n"
            + "void passed(void) { int n; show(n); }\nint returned(void) { int n; return n; }\n");
        _sandbox.Triab("check", "a.c", "--witness", "out");
        _sandbox.Write("bare", "#!/bin/sh\ncase $* in *-fsanitize*) echo 'ld: cannot find libclang_rt.asan.a' >&2; exit 1;; esac\n"
            + "exec gcc \"$@\"\n");
        _sandbox.Shell("chmod +x bare && sed -i \"s|^cc=/.*|cc='$PWD/bare'|\" out/*/build.sh");

        Outcome outcome = _sandbox.Triab("replay", "out");

        Assert.Contains("reproduced: uninitialised at a.c:7", outcome.Output, StringComparison.Ordinal);
        Assert.EndsWith("reproduced: uninitialised result\nreproduced 3/3\n", outcome.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void AFindingWithNoWitnessNamesTheStepThatNoPathPasses()
    {
        _sandbox.Write("a.c", "#include <stdlib.h>\n#include <string.h>\nvoid twice(char *p, char *text) {\n"
            + "    if (text[0] == 'a' && strcmp(text, \"b\") == 0) free(p);\n    free(p);\n}\n");

        Outcome outcome = _sandbox.Triab("check", "a.c", "--confirm");

        Assert.Contains("; none gets past the step at a.c:4", outcome.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("void twice(char *p) { oops }", "did-not-build")]
    [InlineData("void twice(char *p) { for (;;) {} }", "timed-out")]
    [InlineData("\n" + DoubleFree, "failed-elsewhere")]
    [InlineData("#include <stdlib.h>\nvoid twice(char *p) {\n    free(p);\n    *p = 0;\n}\n", "failed-elsewhere")]
    public void OnlyTheSameFaultAtTheSamePlaceIsReproduced(string changed, string status)
    {
        _sandbox.Write("a.c", DoubleFree);
        _sandbox.Triab("check", "a.c", "--witness", "out");
        _sandbox.Write("a.c", changed);

        Outcome outcome = _sandbox.Triab("replay", "out", "--timeout", "1", "--format", "json");

        using var report = JsonDocument.Parse(outcome.Output);
        Assert.Equal(status, report.RootElement.GetProperty("witnesses")[0].GetProperty("status").GetString());
        Assert.Equal(3, outcome.Status);
    }

    [Theory]
    [InlineData("text", "  Reproduced: double-free at a.c:4", "Not reproduced: no witness: a witness needs C or C++ source")]
    [InlineData("json", "\"reproduced\": true", "\"replay\": \"no-witness\"")]
    [InlineData("html", "\"reproduced\":true", "\"replay\":\"no-witness\"")]
    [InlineData("sarif", "\"reproduced\": true", "\"replay\": \"no-witness\"")]
    public void ConfirmMarksEachFinding(string format, string reproduced, string missing)
    {
        _sandbox.Write("a.c", DoubleFree);
        _sandbox.Write("b.tri", File.ReadAllText(Repository.PathOf("src/Triab.Reports/Rules/Samples/error-faulty.tri")));

        Outcome outcome = _sandbox.Triab("check", "a.c", "b.tri", "--confirm", "--format", format);

        Assert.Contains(reproduced, outcome.Output, StringComparison.Ordinal);
        Assert.Contains(missing, outcome.Output, StringComparison.Ordinal);
        Assert.Contains(", 1 reproduced.", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ConfirmedOnlyCountsWhatItLeavesOut()
    {
        _sandbox.Write("b.tri", File.ReadAllText(Repository.PathOf("src/Triab.Reports/Rules/Samples/error-faulty.tri")));

        Outcome outcome = _sandbox.Triab("check", "b.tri", "--confirmed-only");

        Assert.Equal((0, ""), (outcome.Status, outcome.Output));
        Assert.Contains("No findings, 1 not reproduced and left out.", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ANewRunReplacesOnlyWhatTriabWrote()
    {
        _sandbox.Write("a.c", DoubleFree);
        _sandbox.Triab("check", "a.c", "--witness", "out");
        string folder = Assert.Single(Directory.GetDirectories(_sandbox.PathOf("out")));
        File.WriteAllText(Path.Combine(folder, "notes.txt"), "mine");
        _sandbox.Write("a.c", "int fine;\n");

        _sandbox.Triab("check", "a.c", "--witness", "out");

        Assert.Equal("notes.txt", Path.GetFileName(Assert.Single(Directory.GetFiles(folder))));
        Assert.Equal(new Outcome(0, "reproduced 0/0\n", ""), _sandbox.Triab("replay", "out"));
    }

    [Theory]
    [InlineData("missing", "is not a directory")]
    [InlineData("empty", "holds no witnesses")]
    [InlineData("damaged", "does not describe a witness")]
    public void ReplayExplainsABadDirectory(string directory, string message)
    {
        _sandbox.Write("empty/readme.txt", "");
        _sandbox.Write("damaged/one/witness.json", """{"id": "one", "rule": "double-free", "place": "a.c:1:1", "message": "m"}""");

        Outcome outcome = _sandbox.Triab("replay", directory);

        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
    }
}
