using System.Diagnostics;

namespace Triab.Cli.Tests;

/// <summary>Bad usage, bad input and a misbehaving clang each get a cause, a remedy and exit status 2.</summary>
public sealed class CheckFaultTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public CheckFaultTests() => _sandbox.Write("good.c", "int one(void) { return 1; }\n");

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("chekc good.c", "Did you mean 'triab check'?")]
    [InlineData("good.c", "Did you mean 'triab check good.c'?")]
    [InlineData("check", "Name files or a directory")]
    [InlineData("check good.c --fial-on never", "Did you mean '--fail-on'?")]
    [InlineData("check good.c -Iinclude", "Compiler flags go after '--'")]
    [InlineData("check good.c -j many", "'many' is not a value that --jobs takes")]
    [InlineData("check good.c -j 0", "-j takes a number from 1")]
    [InlineData("check good.c --format xml", "Must be one of")]
    [InlineData("check gone.c", "gone.c: no such file or directory")]
    [InlineData("check empty", "empty holds no file to analyse")]
    [InlineData("check notes.txt", "is not a kind of file that Triab knows")]
    [InlineData("check -p empty", "there is no compile database at empty/compile_commands.json")]
    [InlineData("check good.c --clang no-such-clang", "'no-such-clang', from --clang, was not found. Install clang")]
    [InlineData("check good.c --clang true", "is not a working clang")]
    [InlineData("check good.c --clang ./notes.txt", "cannot run")]
    [InlineData("check good.c --baseline notes.txt", "notes.txt:1:2: bad JSON")]
    [InlineData("check good.c --config gone.toml", "gone.toml: no such file")]
    [InlineData("check good.c -o gone/report.txt", "does not exist. Create it first")]
    [InlineData("check good.c -o good.c", "would overwrite good.c")]
    [InlineData("check good.c -o notes.txt --baseline notes.txt", "would replace the baseline")]
    [InlineData("check good.c --format json -o /dev/full", "cannot write /dev/full: No space left on device")]
    [InlineData("check good.c -- -fnonesuch", "Correct those after '--'")]
    [InlineData("check dangling.c", "it links to a file that does not exist")]
    [InlineData("explain leak", "Did you mean 'memory-leak'?")]
    public void BadUsageIsExplained(string arguments, string message)
    {
        Directory.CreateDirectory(_sandbox.PathOf("empty"));
        _sandbox.Write("notes.txt", "no code here");
        File.CreateSymbolicLink(_sandbox.PathOf("dangling.c"), "gone.c");
        Outcome outcome = _sandbox.Triab(arguments.Split(' '));
        AssertRefused(outcome, message);
        Assert.Equal("", outcome.Output);
    }

    [Theory]
    [InlineData("bad.c", "int f(void) { return }", "bad.c:1:22: error: expected expression")]
    [InlineData("bad.c", "#include \"gone.h\"", "-- -Iinclude")]
    [InlineData("bad.ll", "define i32 @f( {", "bad.ll:1:")]
    [InlineData("bad.tri", "x := ;", "bad.tri:1:6:")]
    public void ABadFileCostsOnlyItself(string name, string text, string message)
    {
        _sandbox.Write(name, text);
        Outcome outcome = _sandbox.Triab("check", name, "good.c", "--fail-on", "never", "--format", "sarif");
        AssertRefused(outcome, message, "No findings in an incomplete run. 1 file analysed, 1 skipped");
        Assert.Contains("\"executionSuccessful\": false", outcome.Output);
    }

    [Theory]
    [InlineData("TMPDIR=$PWD/gone $TRIAB doctor", "Set TMPDIR to a writable directory")]
    [InlineData("$TRIAB explain 1<good.c", "cannot write to standard output: Bad file descriptor")]
    [InlineData("mkdir gone; cd gone; rmdir ../gone; $TRIAB check /", "the current directory no longer exists")]
    public void AnUnusableEnvironmentIsExplained(string script, string message) => AssertRefused(_sandbox.Shell(script), message);

    [Fact]
    public void AnEditorCanFollowACompileError()
    {
        string path = _sandbox.Write("bad.c", "int f(void) { return }");
        Assert.Contains($"\n{path}:1:22: error: ", _sandbox.Triab("check", "bad.c").Error);
    }

    [Fact]
    public void AFileNamedLikeAnOptionIsAnInput()
    {
        _sandbox.Write("-odd.c", "int two(void) { return 2; }\n");
        Assert.Contains("2 files analysed", _sandbox.Shell("$TRIAB check *.c").Error);
        Assert.False(File.Exists(_sandbox.PathOf("dd.c")));
    }

    [Fact]
    public void AnIncludedSourceNeedNotCompileAlone()
    {
        _sandbox.Write("part.c", "static number two(void) { return 2; }\n");
        _sandbox.Write("whole.c", "typedef int number;\n#include \"part.c\"\nint four(void) { return two() * 2; }\n");
        Outcome outcome = _sandbox.Triab("check", ".");
        Assert.Equal(0, outcome.Status);
        Assert.Contains("2 files analysed, 0 skipped", outcome.Error);
    }

    [Fact]
    public void WithNoClangOnlyCAndCppAreRefused()
    {
        _sandbox.Write("a.tri", "x := 1;");
        _sandbox.Variables["PATH"] = _sandbox.Root;
        _sandbox.Variables["TRIAB_CLANG"] = "";
        AssertRefused(_sandbox.Triab("check", "good.c"), "no clang was found", "apt-get install clang");
        Assert.Equal(0, _sandbox.Triab("check", "a.tri").Status);

        Outcome doctor = _sandbox.Triab("doctor");
        Assert.Equal(2, doctor.Status);
        Assert.Matches("FAILED +clang +no clang was found", doctor.Output);
    }

    [Fact]
    public void TheNewestNumberedClangIsTakenWhenThePlainOneIsTooOld()
    {
        foreach ((string name, int version) in ((string, int)[])[("clang", 9), ("clang-9", 9), ("clang-15", 15), ("clang-21", 21)])
        {
            _sandbox.WriteScript($"bin/{name}", $"echo clang version {version}.0.1");
        }

        _sandbox.Variables["PATH"] = _sandbox.PathOf("bin");
        _sandbox.Variables["TRIAB_CLANG"] = "";
        Assert.Contains("bin/clang-21 (", _sandbox.Triab("doctor").Output);
        _sandbox.Variables["TRIAB_CLANG"] = "clang-15";
        Assert.Contains("bin/clang-15 (", _sandbox.Triab("doctor").Output);
        AssertRefused(_sandbox.Triab("check", "good.c", "--clang", "clang-9"), "is clang 9, which is too old");
    }

    [Fact]
    public void ACrashingClangCostsOneFile() =>
        AssertRefused(
            _sandbox.Triab("check", ".", "--clang", ClangThatOnOneFile("kill -SEGV $$")),
            "odd.c: clang crashed", "1 file analysed, 1 skipped");

    [Fact]
    public void AHangingClangCostsOneFile()
    {
        _sandbox.Write("triab.toml", "[budgets]\ncompile-seconds = 1\n");
        _sandbox.Write("a.tri", "x := 1;");
        Outcome outcome = _sandbox.Triab("check", "odd.c", "a.tri", "--clang", ClangThatOnOneFile("sleep 600"));
        AssertRefused(outcome, "odd.c: clang did not finish in 1 s", "1 file analysed, 1 skipped");
    }

    [Fact]
    public void ALimitOnFileSizeKeepsTheOldReportAndLeavesNothingBehind()
    {
        _sandbox.Write("report.html", "old");
        _sandbox.Write("good.c", "#include <stdio.h>\n#include <stdlib.h>\nint one(void) { return 1; }\n");

        // The runtime maps its generated code through a file, which would meet the limit too.
        _sandbox.Variables["DOTNET_EnableWriteXorExecute"] = "0";
        AssertRefused(_sandbox.Shell("ulimit -f 1; $TRIAB check good.c -o report.html"), "cannot write report.html: File too large");
        Assert.Equal("old", _sandbox.Read("report.html"));
        Assert.Equal(["good.c", "report.html"], Directory.GetFiles(_sandbox.Root).Select(Path.GetFileName).Order());
        Assert.Equal(0, _sandbox.Shell("ulimit -f 1; $TRIAB check good.c").Status);
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    public void ASignalEndsChildProcessesAndKeepsTheOldReport(string signal, int status)
    {
        _sandbox.Write("report.txt", "old");
        Assert.Equal(0, _sandbox.Shell("mkfifo started").Status);
        string clang = ClangThatOnOneFile("sleep 600 & echo $! >started; wait");

        // A test run in the background inherits an ignored SIGINT.
        Process triab = _sandbox.Start(
            "env", "--default-signal=INT", Sandbox.Program, "check", "odd.c", "--clang", clang, "-o", "report.txt");
        string grandchild = _sandbox.Shell($"timeout 60 cat started; kill -{signal} {triab.Id}").Output.Trim();

        Outcome outcome = Sandbox.Finish(triab);
        Assert.Equal((status, "triab: interrupted\n"), (outcome.Status, outcome.Error));
        Assert.Matches(@"^\d+$", grandchild);
        Assert.DoesNotMatch(@"State:\s+S", _sandbox.Shell($"cat /proc/{grandchild}/status").Output);
        Assert.Equal("old", _sandbox.Read("report.txt"));
    }

    [Fact]
    public void TheCompilerThatADatabaseNamesIsNeverRun()
    {
        _sandbox.WriteScript("cc", "touch ran");
        _sandbox.Write("compile_commands.json", """
            [{"directory": ".", "file": "good.c",
              "command": "./cc -B. -save-temps -ftime-trace=ran -MD -MF ran -c good.c -o ran; touch ran"}]
            """);
        Outcome outcome = _sandbox.Triab("check", "-p", ".");
        Assert.Contains("1 file analysed", outcome.Error);
        Assert.Equal(["cc", "compile_commands.json", "good.c"], Directory.GetFiles(_sandbox.Root).Select(Path.GetFileName).Order());
    }

    private static void AssertRefused(Outcome outcome, params string[] parts)
    {
        Assert.All(parts, part => Assert.True(outcome.Error.Contains(part, StringComparison.Ordinal), outcome.Error));
        Assert.DoesNotContain("Exception", outcome.Error);
        Assert.Equal(2, outcome.Status);
    }

    private string ClangThatOnOneFile(string action)
    {
        _sandbox.Write("odd.c", "int two(void) { return 2; }\n");
        return _sandbox.WriteScript("clang.sh", $"case \"$*\" in *odd.c*) {action} ;; *) exec clang-22 \"$@\" ;; esac");
    }
}
