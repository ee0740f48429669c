using System.Text.Json;
using System.Text.RegularExpressions;
using Triab.Tests;

namespace Triab.Cli.Tests.Opt;

public sealed class RewritingTests : IDisposable
{
    private const string Sil =
        "sil @f : $() -> () {\nbb0:\n%a = alloc_stack $T\n%b = alloc_stack $T\ndealloc_stack %a\ndealloc_stack %b\nreturn undef\n}\n";

    private readonly Sandbox _sandbox = new();

    public static TheoryData<string> Clangs => new(Toolchain.Clangs);

    public void Dispose() => _sandbox.Dispose();

    /// <summary>In these files, a line marked "-" is only in the input, and one marked "+" is only in the output.</summary>
    [Theory]
    [InlineData("ssa")]
    [InlineData("promote")]
    [InlineData("nest")]
    public void OnlyTheMarkedLinesChange(string pass)
    {
        string[] lines = File.ReadAllLines(Repository.PathOf($"tests/Triab.Cli.Tests/Opt/Cases/{pass}.diff"));
        string Version(char without) =>
            string.Concat(lines.Where(line => !line.StartsWith(without)).Select(line => (line.Length > 0 ? line[1..] : "") + "\n"));
        _sandbox.Write("in.ll", Version(without: '+'));
        Outcome outcome = _sandbox.Run(Toolchain.Clangs[^1], $"$TRIAB opt in.ll --passes {pass} | tee out.ll; $CLANG -w -c out.ll");
        Assert.Equal(Version(without: '-'), outcome.Output);
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void VariablesKeepTheirDebugInformation(string clang)
    {
        _sandbox.Write("sum.c", "int sum(int n) { int total = 0; for (int i = 0; i < n; i++) total += i; return total; }");
        string ir = _sandbox.Run(clang, "$TRIAB opt sum.c --passes ssa | tee sum.ll; $CLANG -Werror -c sum.ll").Output;
        string variable = Regex.Match(ir, @"(!\d+) = !DILocalVariable\(name: ""total""").Groups[1].Value;
        IEnumerable<string> values = Regex.Matches(ir, $@"dbg.value\((?:metadata )?i32 (\S+), (?:metadata )?{variable},")
            .Select(match => match.Groups[1].Value);
        Assert.Equal(["0", "%total.1", "%add"], values);
        Assert.DoesNotContain("alloca", ir);
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void NumberedAndOptimisedInputBehavesAsItDid(string clang)
    {
        string source = Repository.PathOf("tests/Triab.Cli.Tests/Opt/Cases/frames.c");
        foreach (string level in new[] { "-O0", "-O1 -fno-builtin" })
        {
            _sandbox.Run(clang, $"$CLANG {level} -fdiscard-value-names -S -emit-llvm '{source}' -o before.ll");
            _sandbox.Run(clang, "$TRIAB opt before.ll -o after.ll");
            Assert.Contains("alloca i8, i64 4, align 16", _sandbox.Read("after.ll"));
            Assert.Equal(_sandbox.Execute(clang, "before.ll"), _sandbox.Execute(clang, "after.ll"));
        }
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void NoRestoreReleasesTheSanitizersFrame(string clang)
    {
        _sandbox.Write("a.c", """
            #include <stdio.h>
            #include <stdlib.h>
            #define USE(n) { char *p = malloc(n); snprintf(p, n, "%d", n); puts(p); free(p); }
            __attribute__((noinline)) static void in_entry(void) { USE(40) USE(100) }
            __attribute__((noinline)) static void unrolled(void) { for (int i = 0; i < 2; i++) USE(50) }
            int main(void) { in_entry(); unrolled(); }
            """);
        _sandbox.Variables["ASAN_OPTIONS"] = "detect_stack_use_after_return=0";
        _sandbox.Run(clang, "$CLANG -O2 -fsanitize=address -Xclang -disable-llvm-passes -S -emit-llvm a.c; $TRIAB opt a.ll -o b.ll");
        Assert.DoesNotContain("call void @free", _sandbox.Read("b.ll"));
        Assert.Equal("40\n100\n50\n50\n", _sandbox.Execute(clang, "b.ll", "-O2 -fsanitize=address"));
    }

    [Fact]
    public void JsonHoldsTheRemarksAndTheResult()
    {
        _sandbox.Write("a.sil", Sil);
        using JsonDocument report = JsonDocument.Parse(_sandbox.Triab("opt", "a.sil", "--format", "json").Output);
        Assert.Contains("  dealloc_stack %b\n  dealloc_stack %a\n", report.RootElement.GetProperty("output").GetString());
        JsonElement remarks = report.RootElement.GetProperty("remarks");
        Assert.Equal([5, 6], remarks.EnumerateArray().Select(remark => remark.GetProperty("line").GetInt32()));
    }

    [Fact]
    public void DumpShowsTheStackInSourceTerms()
    {
        _sandbox.Write("a.c", "#include <stdlib.h>\nvoid f(void) {\nchar *a = malloc(8);\nchar *b = malloc(8);\nfree(a);\nfree(b);\n}\n");
        string text = Regex.Replace(_sandbox.Triab("dump", "a.c", "--show", "stack").Output, " +", " ");
        Assert.EndsWith(" line 5: free a [a P, b A] removed\n line 6: free b [] then releases a\n", text);
        Assert.Contains("\"status\": \"P\"", _sandbox.Triab("dump", "a.c", "--show", "stack", "--format", "json").Output);
        Assert.StartsWith("digraph", _sandbox.Triab("dump", "a.c", "--show", "stack", "--format", "dot").Output);
        Assert.Equal(2, _sandbox.Triab("dump", "a.c", "--show", "stack", "--function", "g").Status);
    }

    [Theory]
    [InlineData("a.sil --passes promote", "only the pass 'nest' applies")]
    [InlineData("a.sil --passes nest,inline", "no pass 'inline'")]
    [InlineData("a.sil --max-frame-bytes=-1", "takes a number from 0")]
    [InlineData("a.ll -o a.c", "Name a .ll or .sil file")]
    [InlineData("a.ll -o out.ll", "a.ll:")]
    [InlineData("missing.sil", "no such file")]
    public void BadUsageIsRefusedAndWritesNothing(string arguments, string message)
    {
        _sandbox.Write("a.sil", Sil);
        _sandbox.Write("a.ll", "define void @f() {\n  br label %nowhere\n}\n");
        Outcome outcome = _sandbox.Triab(["opt", .. arguments.Split(' ')]);
        Assert.Equal((2, ""), (outcome.Status, outcome.Output));
        Assert.Contains(message, outcome.Error);
        Assert.Equal(2, Directory.GetFiles(_sandbox.Root).Length);
    }
}
