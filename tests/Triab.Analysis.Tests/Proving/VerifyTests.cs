using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Proving;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving;

public sealed class VerifyTests
{
    public static TheoryData<string> Lists => new(Programs.In("Lists"));

    public static TheoryData<string> Structures => new(Programs.In("Structures"));

    [Theory, MemberData(nameof(Lists))]
    public void ListProgramIsProvedAndItsTwinRefuted(string name)
    {
        string path = Programs.PathOf(name);
        Verification proof = Programs.Verify(Compiled.Prepared(path, "clang-22"));
        Assert.True(proof.Verdict == Verdict.Safe, proof.Reason);
        Verification twin = Programs.Verify(Compiled.Prepared(path, "clang-14", "-DFAULTY"));
        Assert.Equal(File.ReadLines(path).First(), $"// twin: {Programs.Answer(twin)}");
    }

    [Theory, MemberData(nameof(Structures))]
    public void StructureIsProvedAndItsTwinIsNot(string name)
    {
        Assert.Null(Programs.ObstacleOf(Compiled.Prepared(Programs.PathOf(name), "clang-22")));
        Assert.NotNull(Programs.ObstacleOf(Compiled.Prepared(Programs.PathOf(name), "clang-14", "-DFAULTY")));
    }

    /// <summary>
    /// Each function's first line ends in <c>// all: PRECONDITION; ...</c>, <c>// all: partial</c> or <c>// all: not safe</c>.
    /// </summary>
    [Theory]
    [InlineData("inputs.c")]
    [InlineData("library.c")]
    public void SurveyMatchesComments(string name)
    {
        string path = Programs.PathOf($"Cases/{name}");
        Module module = Compiled.Prepared(path, "clang-22");
        Dictionary<string, string> expected = Regex.Matches(File.ReadAllText(path), @"(\w+)\(.*// all: (.*)")
            .ToDictionary(each => each.Groups[1].Value, each => each.Groups[2].Value);
        FunctionVerdict[] verdicts = Survey.Run(
            [module], [.. expected.Keys.Select(module.Function)], new ProofOptions { Steps = Survey.DefaultSteps }, threads: 2, null,
                default);
        IEnumerable<string> wrong =
            from each in verdicts
            let answer = each.Verdict == SurveyVerdict.Safe ? string.Join("; ", each.Preconditions)
                : each.Verdict == SurveyVerdict.Partial ? "partial"
                : "not safe"
            where answer != expected[each.Name] || each.Obstacle == "a fault in Triab"
            select $"{each.Name}: {answer} ({each.Reason})";
        Assert.NotEmpty(verdicts);
        Assert.True(!wrong.Any(), string.Join('\n', wrong));
    }

    /// <summary>Running each callee again would take 2^30 calls.</summary>
    [Theory]
    [InlineData("", Verdict.Safe)]
    [InlineData("if (n > 6) free(p);", Verdict.Unsafe)]
    public void AChainOfCallsIsProvedInLinearTime(string fault, Verdict verdict)
    {
        using var scratch = new Scratch();
        IEnumerable<string> links =
            Enumerable.Range(1, 30).Select(index => $"void f{index}(int *p, int n) {{ f{index - 1}(p, n); f{index - 1}(p, n); }}");
        string text = $$"""
            #include <stdlib.h>
            void f0(int *p, int n) { p[n] = 1; {{fault}} }
            {{string.Join('\n', links)}}
            int main(void) { int *p = calloc(8, 4); if (p) f30(p, rand() % 8); free(p); }
            """;
        Module module = Compiled.Prepared(scratch.Write("chain.c", text), "clang-22");
        Assert.Equal(
            verdict, Prover.Verify([module], module.Function("main"), new ProofOptions { Steps = 300_000 }, null, default).Verdict);
    }

    /// <summary>A function's first line ends in <c>// verify: ANSWER</c>, and perhaps <c>given PRECONDITION; ...</c>.</summary>
    [Theory]
    [InlineData("traps.c", "clang-14")]
    [InlineData("traps.c", "clang-22", "--target=i686-linux-gnu", "-isystem/usr/i686-linux-gnu/include")]
    [InlineData("entries.c", "clang-22")]
    [InlineData("mains.c", "clang-22")]
    [InlineData("mains.c", "clang-14", "--target=i686-linux-gnu", "-isystem/usr/i686-linux-gnu/include")]
    public void AnswersMatchComments(string name, string clang, params string[] flags)
    {
        string path = Programs.PathOf($"Cases/{name}");
        Module module = Compiled.Prepared(path, clang, flags);
        List<string> wrong = [];
        MatchCollection cases = Regex.Matches(File.ReadAllText(path), @"(\w+)\(.*// verify: (.*)");
        foreach ((string entry, string expected) in cases.Select(each => (each.Groups[1].Value, each.Groups[2].Value)))
        {
            Verification result = name == "mains.c"
                ? Programs.VerifyAsMain(module.Function(entry), [.. module.Functions, .. module.Globals])
                : Programs.Verify(module, entry);
            string given = expected.Contains(" given ", StringComparison.Ordinal)
                ? $" given {string.Join("; ", result.Preconditions)}"
                : "";
            wrong.AddRange(Programs.Answer(result) + given == expected
                ? []
                : [$"{entry}: {Programs.Answer(result)}{given} ({result.Reason})"]);
        }

        Assert.NotEmpty(cases);
        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
    }

    [Fact]
    public void GlobalsStartInitialisedAndHoldBlocks()
    {
        Module module = Compiled.Prepared(Programs.PathOf("Cases/globals.c"), "clang-22");
        Assert.Equal("safe", Programs.Answer(Programs.Verify(module, allocationsCanFail: false)));
        Assert.Equal("null-dereference", Programs.Answer(Programs.Verify(module)));
    }

    /// <summary>The budgets count the solver's work too, so each of these ends after a few million steps at most.</summary>
    [Theory]
    [InlineData("int main(void) { int n = 0, *p = 0; $ return *p + n; }", "if (any() > #) n += #;", 1000, "null-dereference")]
    [InlineData("int main(void) { int n = 0, x = any(); $ return n; }", "if (any() > x) n ^= #;", 1000, "safe")]
    [InlineData("int g; int main(void) { int *p = &g; switch (any()) { $ } return *p; }", "case 3 * #: g = #; break;", 10_000, "safe")]
    public void LongFunctionsGetAVerdict(string frame, string statement, int count, string answer)
    {
        using var scratch = new Scratch();
        string body = string.Join('\n', Enumerable.Range(0, count).Select(index => statement.Replace("#", $"{index}")));
        string text = $"int __VERIFIER_nondet_int(void);\n#define any __VERIFIER_nondet_int\n{frame.Replace("$", body)}\n";
        Assert.Equal(answer, Programs.Answer(Programs.Verify(Compiled.Prepared(scratch.Write("long.c", text), "clang-14"))));
    }

    [Fact]
    public void FreeingAListNeedsTheList()
    {
        Verification result = Programs.Verify(Programs.Tri("while x != null { t := [x]; free(x); x := t; }"));
        Assert.Equal(Verdict.Safe, result.Verdict);
        Assert.Equal(["ls(x, null)"], result.Preconditions);
    }

    [Theory]
    [InlineData("tri/vector.tri", "use-after-free")]
    [InlineData("logic/vector.c", "use-after-free")]
    [InlineData("tri/consensus.tri", "error")]
    [InlineData("logic/consensus.c", "null-dereference")]
    [InlineData("logic/reverse.c", "safe")]
    public void CaseStudies(string example, string answer) =>
        Assert.Equal(answer, Programs.Answer(Programs.Verify(Programs.Example(example))));
}
