using System.Text.RegularExpressions;
using Triab.Checking;
using Triab.Findings;

namespace Triab.Analysis.Tests;

/// <summary>A line that says <c>// latent: REASON</c> has a finding with that reason under <c>--latent</c>.</summary>
public partial class RankTests
{
    [Theory]
    [InlineData("stages/rank.c")]
    [InlineData("stages/facts.c")]
    public void WhatARowHidesIsShownOnRequest(string name)
    {
        string[] files = CaseTests.FilesOf(name);
        var findings = CaseTests.Check(files, "clang-22", new CheckOptions { ReportLatent = true }).Findings;

        var latent = findings.Where(finding => finding.Certainty == Certainty.Latent).ToList();
        Assert.Subset(latent.Select(finding => (finding.Location.Line, finding.Reason?.Name())).ToHashSet(), Marks(files[0]));
        Assert.All(findings.Except(latent), finding => Assert.Null(finding.Reason));
    }

    [Fact]
    public void EveryReasonHasACaseAndThereAreAtMostTen()
    {
        LatentReason[] reasons = Enum.GetValues<LatentReason>();

        Assert.Equal(reasons.Select(reason => reason.Name()).Order(), Marks(CaseTests.FilesOf("stages/rank.c")[0])
            .Select(mark => mark.Reason).Distinct().Order());
        Assert.InRange(reasons.Length, 1, 10);
    }

    private static HashSet<(int Line, string Reason)> Marks(string file) =>
        [.. File.ReadLines(file).Select((line, index) => (index + 1, Mark().Match(line).Groups[1].Value)).Where(mark => mark.Value != "")];

    [GeneratedRegex("// latent: (.*)$")]
    private static partial Regex Mark();
}
