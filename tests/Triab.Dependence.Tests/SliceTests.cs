using System.Text.RegularExpressions;
using Triab.Dependence.Slicing;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Tests;
using Xunit.Abstractions;
using static Triab.Dependence.Tests.Programs;

namespace Triab.Dependence.Tests;

public class SliceTests(ITestOutputHelper output)
{
    private static Slicer SlicerOf(Module module, string text)
    {
        string[] lines = text.Split('\n');
        return new Slicer(module,
            at => at.File.IsSystem ? "" : lines.ElementAtOrDefault(at.Line - 1)?[Math.Max(at.Column - 1, 0)..] ?? "");
    }

    /// <summary>A comment "from: x" or "onward: x" marks a criterion, and "in: x" each other line of its slice.</summary>
    [Theory]
    [InlineData("slices.c")]
    [InlineData("lifetime.c")]
    [InlineData("library.c")]
    [InlineData("callbacks.c")]
    [InlineData("objects.cpp")]
    public void SlicesAreTheMarkedLines(string name)
    {
        string path = CasePath($"slice/{name}");
        string text = File.ReadAllText(path);
        string[] lines = text.Split('\n');
        Slicer slicer = SlicerOf(Compile(path), text);
        List<string> wrong = [];
        MatchCollection criteria = Regex.Matches(text, @"(from|onward): (\w+)");
        foreach (Match criterion in criteria)
        {
            int line = text[..criterion.Index].Count(letter => letter == '\n') + 1;
            IEnumerable<int> marked = Enumerable.Range(1, lines.Length)
                .Where(at => Regex.IsMatch(lines[at - 1], $@"//.*\b{criterion.Groups[2]}\b"));
            IEnumerable<int> found = slicer.Slice(at => at.Line == line && !at.File.IsSystem, criterion.Groups[1].Value == "onward")
                .Select(at => at.Line).Distinct();
            wrong.AddRange(marked.Except(found).Select(at => $"{criterion} lacks {at}"));
            wrong.AddRange(found.Except(marked).Select(at => $"{criterion} has {at}"));
        }

        Assert.True(wrong.Count == 0 && criteria.Count > 0, string.Join('\n', wrong));
    }

    [Fact]
    public void TheSliceOfACounterIsItsLoop()
    {
        string text = File.ReadAllText(Repository.PathOf("examples/tri/loops.tri"));
        TriProgram slice = SlicerOf(Load(text), text).Extract(Parse(text), at => at.Line == 13, isForward: false);
        Assert.Equal("i := 0;\nwhile i < n {\n    i := i + 1;\n}\n", TriPrinter.Print(slice));
    }

    [Fact]
    public void ATriSliceKeepsItsCriterionsValues()
    {
        (int checkedSlices, int kept, int total) = (0, 0, 0);
        foreach (int seed in Seeds.Take(600))
        {
            (var random, bool hasHeap) = (new Random(seed), seed % 3 == 1);
            string text = seed % 3 == 0
                ? Scalar(seed)
                : new TriGenerator(seed) { Procedures = 2, Heap = hasHeap, Arithmetic = !hasHeap, FreeLoops = true }.Generate()
                .Replace("proc main(a, b, c) {", hasHeap ? "proc main(a, b, c) { a := alloc(); b := alloc();" : "proc main(a, b, c) {");
            text = Regex.Replace(text, @"(?<=^ {8,}).*:= \d;$",
                match => random.Next(2) == 0 ? match.Value : "return a;", RegexOptions.Multiline);
            text = text[..text.LastIndexOf('}')] + "return b;\n}\n";
            Module module = Load(text);
            Slicer slicer = SlicerOf(module, text);
            int[] candidates = [.. slicer.Places.Select(at => at.Line).Distinct()
                .Where(at => Regex.IsMatch(text.Split('\n')[at - 1], @"^ +\w+ := [^{]*$"))];
            if (candidates is [])
            {
                continue;
            }

            int line = candidates[random.Next(candidates.Length)];
            TriProgram slice = slicer.Extract(Parse(text), at => at.Line == line, isForward: seed % 7 == 0);
            _ = Load(TriPrinter.Print(slice));
            Module sliced = TriReader.Lower(slice, "test.tri");
            Ir.Passes.Pipeline.PrepareForAnalysis(sliced);
            for (int input = 0; input < 4; input++)
            {
                (Watcher before, Watcher after) = (new(line, hasHeap) { StepLimit = 3000 }, new(line, hasHeap) { StepLimit = 6000 });
                bool ends = Run(module, input, before).Status == RunStatus.Returned;
                RunStatus status = Run(sliced, input, after).Status;
                string report = $"line {line}\n{text}\n{TriPrinter.Print(slice)}";
                Assert.True(before.Values.SequenceEqual(ends ? after.Values : after.Values.Take(before.Values.Count)), report);
                Assert.True(!ends || status == RunStatus.Returned, report);
            }

            (checkedSlices, kept, total) =
                (checkedSlices + 1, kept + TriPrinter.Print(slice).Count(each => each == ';'), total + text.Count(each => each == ';'));
        }

        output.WriteLine($"figure: {checkedSlices} slices keep {kept} of {total} statements");
        Assert.True(kept < total * 3 / 4);
    }

    /// <summary>Assignments and calls outside the slice are blanked. Jumps and tests stay, as C cannot lose them line by line.</summary>
    [Fact]
    public void ACSliceKeepsItsCriterionsValues()
    {
        foreach (int[] seeds in Seeds.Take(200).Chunk(200))
        {
            using var scratch = new Scratch();
            string Own(string source, int seed) => Regex.Replace(source, @"\b(g|h|put|twice|bump)\b", $"$1_{seed}");
            string text = string.Concat(seeds.Select(seed => Own(CGenerator.Prelude + new CGenerator(seed).Generate($"f{seed}"), seed)));
            string[] lines = text.Split('\n');
            Module module = Compile(scratch.Write("all.c", text), "-fwrapv");
            Slicer slicer = SlicerOf(module, text);
            List<(string Name, int Line)> criteria = [];
            foreach (int seed in seeds)
            {
                Function function = module.Named($"f{seed}");
                int[] own = [.. function.Blocks.SelectMany(block => block.Body).Select(each => each.Location.Line).Distinct()];
                int[] candidates = Array.FindAll(own, at => Regex.IsMatch(lines[at - 1], "^[abc] = "));
                int line = candidates is [] ? 0 : candidates[new Random(seed).Next(candidates.Length)];
                HashSet<int> slice = [.. slicer.Slice(at => at.Line == line, isForward: false).Select(at => at.Line)];
                foreach (int at in own.Except(slice).Where(at => Regex.IsMatch(lines[at - 1], @"^(put|\S+ = |v\[)")))
                {
                    lines[at - 1] = "";
                }

                criteria.Add((function.Name, line));
            }

            Module sliced = Compile(scratch.Write("sliced.c", string.Join('\n', lines)), "-fwrapv");
            foreach (((string name, int line), int input) in criteria.SelectMany(criterion =>
                Enumerable.Range(0, 4).Select(input => (criterion, input))))
            {
                List<long> Values(Module version)
                {
                    var watcher = new Watcher(line, hasHeap: false);
                    new Machine(version, watcher).Run(version.Named(name), InputOf("a", input), InputOf("b", input), InputOf("c", input));
                    return watcher.Values;
                }

                Assert.True(Values(module).SequenceEqual(Values(sliced)), $"{name}, line {line}");
            }
        }
    }

    private sealed class Watcher(int line, bool hasHeap) : Host
    {
        /// <summary>Addresses are larger, and move when a slice leaves an allocation out.</summary>
        private const long Largest = 1000;

        public List<long> Values { get; } = [];

        public override void Observe(Instruction instruction, ConcreteValue value)
        {
            if (instruction is Copy { Variable: not null } && instruction.Location.Line == line)
            {
                Values.Add(hasHeap ? Math.Min(value.Bits, Largest) : value.Bits);
            }
        }
    }
}
