using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Proving;
using Triab.Tests;

namespace Triab.Analysis.Tests.Proving;

public sealed class VerifyTests
{
    public static TheoryData<string> Lists => new(Programs.Lists);

    [Theory, MemberData(nameof(Lists))]
    public void ListProgramIsProvedAndItsTwinRefuted(string name)
    {
        string path = Programs.PathOf($"Lists/{name}");
        Verification proof = Programs.Verify(Compiled.Prepared(path, "clang-22"));
        Assert.True(proof.Verdict == Verdict.Safe, proof.Reason);
        Verification twin = Programs.Verify(Compiled.Prepared(path, "clang-14", "-DFAULTY"));
        Assert.Equal(File.ReadLines(path).First(), $"// twin: {Programs.Answer(twin)}");
    }

    /// <summary>A function's first line ends in <c>// verify: ANSWER</c>, and perhaps <c>given PRECONDITION; ...</c>.</summary>
    [Theory]
    [InlineData("traps.c", "clang-14")]
    [InlineData("entries.c", "clang-22")]
    public void AnswersMatchComments(string name, string clang)
    {
        string path = Programs.PathOf($"Cases/{name}");
        Module module = Compiled.Prepared(path, clang);
        List<string> wrong = [];
        MatchCollection cases = Regex.Matches(File.ReadAllText(path), @"(\w+)\(.*// verify: (.*)");
        foreach ((string entry, string expected) in cases.Select(each => (each.Groups[1].Value, each.Groups[2].Value)))
        {
            Verification result = Programs.Verify(module, entry);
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
