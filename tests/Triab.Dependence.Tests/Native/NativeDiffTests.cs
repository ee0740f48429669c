using System.Text.RegularExpressions;
using Triab.Dependence.Diffing;
using Triab.Ir;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Dependence.Tests.Native;

public class NativeDiffTests(ITestOutputHelper output)
{
    [Fact]
    public void WhatIsSameRunsAlike()
    {
        (int total, int same) = (0, 0);
        List<string> wrong = [];
        foreach (int[] seeds in Seeds.Take(200).Chunk(Batch.Size))
        {
            (string Old, string New)[] pairs = Array.ConvertAll(seeds, Edited);
            List<(Module Module, int)> olds = Batch.Compile(Array.ConvertAll(pairs, pair => pair.Old));
            List<(Module Module, int)> news = Batch.Compile(Array.ConvertAll(pairs, pair => pair.New));
            int[] alike = [.. Enumerable.Range(0, seeds.Length).Where(index => IsSame(olds[index].Module, news[index].Module, index))];
            List<Trace> traces = Batch.Run([.. alike.SelectMany(index => new[] { pairs[index].Old, pairs[index].New })]);
            foreach ((int index, Trace[] both) in alike.Zip(traces.Chunk(2)))
            {
                (string old, string @new) = pairs[index];
                Assert.True(both[0].Failures == 0, $"seed {seeds[index]} fails a sanitizer:\n{old}");
                wrong.AddRange(both[0] == both[1] ? [] : [$"seed {seeds[index]}:\n{old}\n{@new}"]);
            }

            Assert.True(wrong.Count == 0, $"{wrong.Count} are wrongly same, such as {wrong.MinBy(each => each.Length)}");
            (total, same) = (total + seeds.Length, same + alike.Length);
        }

        output.WriteLine($"figure: {same} of {total} edited programs are same");
        Assert.True(same > total / 10);
    }

    /// <summary><c>late</c> shows every global, so it is the same only if their initial values are.</summary>
    private static bool IsSame(Module old, Module @new, int number) =>
        SemanticDiff.Compare(new([old], old.Name), new([@new], @new.Name))
            .Where(each => each.Symbol.Name == $"entry_{number}" || each.Symbol.Name == $"late_{number}")
            .Count(each => each.Verdict == Verdict.Same) == 2;

    private static (string Old, string New) Edited(int seed)
    {
        var random = new Random(seed);
        string[] parts = CProgram.ToCompare(seed);
        string old = string.Concat(parts);
        while (true)
        {
            int chosen = random.Next(parts.Length - 1);
            string edit = chosen == 0 ? EditDeclarations(parts[0], random) : EditFunction(parts[chosen], random);
            if (edit != parts[chosen])
            {
                parts[chosen] = edit;
                return (old, string.Concat(parts));
            }
        }
    }

    private static string EditDeclarations(string text, Random random)
    {
        MatchCollection digits = Regex.Matches(text, @"\b\d\b");
        int at = digits[random.Next(digits.Count)].Index;
        return random.Next(3) == 0 ? $"{text[..at]}{random.Next(4)}{text[(at + 1)..]}" : text.Replace("(signed char", "(unsigned char");
    }

    private static string EditFunction(string text, Random random)
    {
        const string Mark = "proc ";
        string edit = text.StartsWith("int ", StringComparison.Ordinal) ? Programs.Edit(Mark + text, random)[Mark.Length..] : text;
        return Programs.MovesJump(text, edit) ? text : edit;
    }
}
