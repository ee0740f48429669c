using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Proving;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Analysis.Tests.Proving.Generated;

public sealed class GeneratedVerifyTests(ITestOutputHelper output)
{
    /// <summary>The runs are random and bounded, so they can only show that a proof is wrong.</summary>
    [Fact]
    public void NoProvedProgramOverStructuresFails()
    {
        int[] seeds = [.. Seeds.Take(24)];
        int proved = seeds.Chunk(100).Sum(ProveAndRun);
        output.WriteLine($"{proved} of {seeds.Length} proved");
        Assert.True(proved > seeds.Length / 8);
    }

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

    private int ProveAndRun(int[] seeds)
    {
        using var scratch = new Scratch();
        string prelude = File.ReadAllText(Programs.PathOf("Generated/structures.h"));
        Dictionary<int, string> texts = seeds.ToDictionary(seed => seed, StructureProgram.Write);
        Module module = Compiled.Prepared(scratch.Write("programs.c", prelude + string.Concat(texts.Values)), "clang-22");
        Symbol[] symbols = [.. module.Functions, .. module.Globals];
        Dictionary<int, string?> obstacles =
            seeds.ToDictionary(seed => seed, seed => Programs.ObstacleOf(Programs.AsProgram(module.Function($"p{seed}"), symbols)));
        output.WriteLine(string.Join(", ", obstacles.Values.CountBy(obstacle => obstacle ?? "safe")));

        int[] proved = [.. seeds.Where(seed => obstacles[seed] is null)];
        string Source(int[] some) => $$"""
            {{prelude}}{{string.Concat(some.Select(seed => texts[seed]))}}
            static int (*const programs[])(void) = { {{string.Join(", ", some.Select(seed => $"p{seed}"))}} };
            int main(void) { static int turn; return programs[turn++ % {{some.Length}}](); }

            """;
        if (proved.Length > 0 && Sanitized.Fails(scratch, Source(proved), runs: 201 * proved.Length))
        {
            int seed = proved.FirstOrDefault(each => Sanitized.Fails(scratch, Source([each]), runs: 4000), proved[0]);
            Assert.Fail($"one of seeds {string.Join(' ', proved)} is called safe, and fails; probably {seed}:\n{texts[seed]}");
        }

        return proved.Length;
    }
}
