using System.Text.RegularExpressions;

namespace Triab.Analysis.Tests.Proving.Generated;

/// <summary>A random C function over arrays, strings, lists, trees and tables, made of the lines of <c>steps.txt</c>.</summary>
internal static class StructureProgram
{
    private const int SlipsOneIn = 9;

    /// <summary>Each has a line that makes its variables, steps, and a line that frees them.</summary>
    private static readonly string[][] Topics =
    [
        .. File.ReadAllText(Programs.PathOf("Generated/steps.txt")).Split("\n\n").Skip(1)
            .Select(topic => topic.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
    ];

    public static string Write(int seed)
    {
        var random = new Random(seed);
        T Pick<T>(IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
        string Choose(Match choice)
        {
            ILookup<bool, string> options = choice.Groups[1].Value.Split('¦').ToLookup(option => option.StartsWith('¡'));
            return options[true].Any() && random.Next(SlipsOneIn) == 0 ? Pick([.. options[true]])[1..] : Pick([.. options[false]]);
        }

        string[][] topics = [.. new[] { Pick(Topics), Pick(Topics) }.Take(random.Next(4) == 0 ? 2 : 1).Distinct()];
        string Step() => $"{{ {Pick(Pick(topics)[1..^1])} }}";
        IEnumerable<string> steps = Enumerable.Range(0, 1 + random.Next(4)).Select(_ => random.Next(6) switch
        {
            0 => $"if (any()) {Step()} else {Step()}",
            1 => $"while (any()) {Step()}",
            2 => $"while (any()) {{ {Step()} if (any()) {Step()} }}",
            _ => Step(),
        });
        string[] lines = [.. topics.Select(topic => topic[0]), .. steps, .. topics.Select(topic => topic[^1]), "return 0;"];
        return $"int p{seed}(void)\n{{\n    {Regex.Replace(string.Join("\n    ", lines), "«(.*?)»", Choose)}\n}}\n";
    }
}
