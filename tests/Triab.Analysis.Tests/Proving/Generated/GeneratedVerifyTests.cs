using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Proving;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Analysis.Tests.Proving.Generated;

public sealed class GeneratedVerifyTests(ITestOutputHelper output)
{
    [Fact]
    public void VerdictsAgreeWithNativeRuns()
    {
        List<(bool Fails, Verdict Verdict)> results = [];
        List<string> reasons = [];
        foreach (Batch batch in Batch.Of(Seeds.Take(150)))
        {
            ILookup<string, Symbol> symbols = batch.Module.Functions.Concat<Symbol>(batch.Module.Globals)
                .ToLookup(symbol => Regex.Match(symbol.Name, @"\bp[0-9]+_").Value);
            foreach ((CProgram program, bool fails, _) in batch.Trials)
            {
                Verification result =
                    Programs.VerifyAsMain(batch.Module.Function(program.Main.Name), [.. symbols[program.Prefix], .. symbols[""]]);
                Assert.False(
                    result.Verdict == (fails ? Verdict.Safe : Verdict.Unsafe),
                    $"seed {program.Seed} is called {result.Verdict}: {result.Reason}\n{program.Text}");
                results.Add((fails, result.Verdict));
                reasons.AddRange(result.Verdict == Verdict.Unknown ? [result.Reason.Split(": ", 2)[1]] : []);
            }
        }

        output.WriteLine($"(fails, verdict): {string.Join(", ", results.Order().CountBy(result => result))}");
        output.WriteLine($"unknown: {string.Join(", ", reasons.CountBy(reason => reason))}");
        Assert.True(results.Count(result => result.Verdict == Verdict.Safe) > results.Count / 4);
        Assert.True(results.Count(result => result.Verdict == Verdict.Unsafe) > results.Count / 8);
    }
}
