using System.Text.RegularExpressions;
using Triab.Dependence.Slicing;
using Triab.Ir;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Dependence.Tests.Native;

public partial class NativeSliceTests(ITestOutputHelper output)
{
    /// <summary>Outside the slice, statements are deleted and initial values changed. The criterion must see what it saw before.</summary>
    [Fact]
    public void NothingOutsideASliceReachesItsCriterion()
    {
        (int total, int reached, int deleted, int statements) = (0, 0, 0, 0);
        List<string> wrong = [];
        foreach (int[] seeds in Seeds.Take(100).Chunk(Batch.Size))
        {
            string[] programs = Array.ConvertAll(seeds, seed => WithOneCriterion(CProgram.ToSlice(seed), new Random(seed)));
            string[] slices =
                [.. Batch.Compile(programs).Select((each, index) => Slice(programs[index], index, each.Module, each.Offset))];
            List<Trace> traces = Batch.Run([.. programs, .. slices]);
            foreach ((int index, int seed) in seeds.Index())
            {
                Assert.True(traces[index].Failures == 0, $"seed {seed} fails a sanitizer:\n{programs[index]}");
                if (traces[index] != traces[seeds.Length + index])
                {
                    IEnumerable<string> marked = programs[index].Split('\n')
                        .Zip(slices[index].Split('\n'), (line, kept) => (line == kept ? "  " : "- ") + line);
                    wrong.Add($"seed {seed}:\n{string.Join('\n', marked)}");
                }

                int count = programs[index].Split('\n').Count(Deletable().IsMatch);
                (total, reached) = (total + 1, reached + Math.Sign(traces[index].Notes));
                (deleted, statements) = (deleted + count - slices[index].Split('\n').Count(Deletable().IsMatch), statements + count);
            }

            Assert.True(wrong.Count == 0, $"{wrong.Count} incomplete slices, such as {wrong.MinBy(each => each.Length)}");
        }

        output.WriteLine($"figure: {total} programs, {reached} reach the criterion, {deleted} of {statements} statements deleted");
        Assert.True(reached > total / 2 && deleted > statements / 5);
    }

    private static string WithOneCriterion(string program, Random random)
    {
        int chosen = random.Next(Criterion().Count(program));
        return Criterion().Replace(program, line => chosen-- == 0 ? line.Value : "");
    }

    /// <summary>A statement stays only if it is in the backward slice, and its forward slice holds the criterion.</summary>
    private static string Slice(string program, int number, Module module, int offset)
    {
        string[] lines = program.Split('\n');
        string[] compiled = CProgram.Rename(program, $"{number}").Split('\n');
        var slicer = new Slicer(module, at => compiled.ElementAtOrDefault(at.Line - offset - 1)?[Math.Max(at.Column - 1, 0)..] ?? "");
        HashSet<int> Lines(int line, bool isForward) =>
            [.. slicer.Slice(at => at.Line - offset - 1 == line, isForward).Select(at => at.Line - offset - 1)];

        int criterion = Array.FindIndex(lines, Criterion().IsMatch);
        HashSet<int> slice = Lines(criterion, isForward: false);
        slice.RemoveWhere(line => Deletable().IsMatch(lines[line]) && !lines[line].Contains("exit(0")
            && !Lines(line, isForward: true).Contains(criterion));

        int firstFunction = Array.FindIndex(lines, line => line.Contains(" put("));
        return string.Join('\n', lines.Select((line, index) =>
            slice.Contains(index) ? line
            : index < firstFunction ? Regex.Replace(line, @"\b\d\b", "7").Replace("&g", "&count")
            : Deletable().IsMatch(line) ? ""
            : line.Replace("hook = first", "hook = second")));
    }

    [GeneratedRegex(@"^SEE.*", RegexOptions.Multiline)]
    private static partial Regex Criterion();

    /// <summary>Jumps and tests stay, as C cannot lose them line by line.</summary>
    [GeneratedRegex(@"^(?!if |out:|return|static|int |SEE|break| )[^{]*;$|^if .* exit\(")]
    private static partial Regex Deletable();
}
