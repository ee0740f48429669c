using Triab.Checking;
using Triab.Engine;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Findings;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Analysis.Tests;

/// <summary>What a whole run promises: its options, its traces, and that one function's trouble stays there.</summary>
public class CheckerTests
{
    private const string Clang = "clang-22";

    [Fact]
    public void ThreadsChangeNothing()
    {
        string[] files = [.. "c/freed.c c/leaks.c c/idioms.c c/loops-and-calls.c c/two-files".Split(' ').SelectMany(CaseTests.FilesOf)];
        Module[] modules = [.. files.Select(file => Compiled.Prepared(file, Clang))];
        List<string> Run(int threads) =>
        [
            .. Checker.Check(
                modules, new CheckOptions { Threads = threads, ReportLatent = true }, null, default).Findings.SelectMany(finding =>
                finding.Flows.SelectMany(flow => flow.Steps).Select(step => $"{finding.Message} {finding.Certainty} {step}")),
        ];

        List<string> alone = Run(1);
        Assert.NotEmpty(alone);
        Assert.Equal(alone, Run(8));
    }

    [Fact]
    public void ATraceTellsTheStoryInOrderAcrossFiles()
    {
        Finding finding = Assert.Single(CaseTests.Check(CaseTests.FilesOf("c/two-files"), Clang, new CheckOptions()).Findings);
        var places = finding.Flows[0].Steps.Select(step => $"{Path.GetFileName(step.Location.File.Path)}:{step.Location.Line}").ToList();

        Assert.Equal("`*text` is read after `text_free` freed it on line 10", finding.Message);
        Assert.True(places.IndexOf("owner.c:5") is >= 0 and var allocated && allocated < places.IndexOf("owner.c:3"),
            string.Join(' ', places));
        Assert.Equal("user.c:11", places[^1]);
    }

    [Fact]
    public void FindingsThatNeedAFailedAllocationSaySoAndCanBeTurnedOff()
    {
        string[] files = CaseTests.FilesOf("c/null-dereference.c");
        var all = CaseTests.Check(files, Clang, new CheckOptions()).Findings;
        var fewer = CaseTests.Check(files, Clang, new CheckOptions { AllocationsCanFail = false }).Findings;

        Assert.True(all.Single(finding => finding.Function == "unchecked_bad").NeedsAllocationFailure);
        Assert.DoesNotContain(fewer, finding => finding.NeedsAllocationFailure);
        Assert.Subset(fewer.Select(finding => finding.Location).ToHashSet(),
            all.Where(f => !f.NeedsAllocationFailure).Select(f => f.Location).ToHashSet());
    }

    [Theory]
    [InlineData("c/null-dereference.c", "defensive_callee_ok")]
    [InlineData("c/null-dereference.c", "tied_by_invariant_ok")]
    [InlineData("c/freed.c", "unknown_count_ok")]
    [InlineData("c/freed.c", "special_state_ok")]
    public void LatentFaultsAreShownOnRequest(string file, string function)
    {
        var findings = CaseTests.Check(CaseTests.FilesOf(file), Clang, new CheckOptions { ReportLatent = true }).Findings;

        Assert.Equal(Certainty.Latent, findings.First(finding => finding.Function == function).Certainty);
    }

    [Fact]
    public void AModelTurnsUnknownCodeIntoADeallocator()
    {
        var options = new CheckOptions { Models = [new UserModel("keep", Vocabulary.Releasing("", Vocabulary.Frees(0, "arena")), "")] };
        var findings = CaseTests.Check(CaseTests.FilesOf("c/leaks.c"), Clang, options).Findings;

        Assert.Equal(Rule.InvalidFree, findings.Single(finding => finding.Function == "unknown_owner_ok").Rule);
    }

    [Fact]
    public void AFaultInTheAnalysisCostsOneFunction()
    {
        Module module = Compiled.Prepared(CaseTests.FilesOf("c/freed.c")[0], Clang);
        int sound = Checker.Check([module], new CheckOptions(), null, default).Findings.Count;

        // A load from another function's value breaks the IR's invariants, as a fault in a pass would.
        Function broken = module.Function("twice_bad");
        Instruction stray = module.Functions.SelectMany(each => each.Blocks).SelectMany(block => block.Body).MaxBy(each => each.Id);
        broken.Blocks[0].Body.Insert(0, new Load(IrType.Integer(8), stray));
        broken.Renumber();
        CheckResult result = Checker.Check([module], new CheckOptions(), null, default);

        Assert.Equal("twice_bad", Assert.Single(result.Faults).Function);
        Assert.Equal(1, result.Statistics.FunctionsSkipped);
        Assert.Equal(sound - 1, result.Findings.Count);
    }
}
