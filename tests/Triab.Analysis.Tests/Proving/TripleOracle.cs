using System.Collections.Immutable;
using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Logic.Outcomes;
using Triab.Proving.Concrete;
using Triab.Proving.Triples;
using Values = System.Collections.Immutable.ImmutableDictionary<string, long>;

namespace Triab.Analysis.Tests.Proving;

/// <summary>Checks a <c>.tri</c> triple, as it is printed, against the concrete interpreter. It shares nothing with the executor.</summary>
internal sealed class TripleOracle(Function entry, WrittenTriple triple, bool isWeighted, Random random)
{
    private const long FrameCell = 0x900000;
    private const long FrameValue = 77;

    private static readonly IrType Word = IrType.Integer(64);
    private static readonly long[] Domain = [0, 0, 1, 2, 0x10000, 0x20000, 0x30000, 0x40000, 0x50000, 0x60000, 0x70000];

    /// <summary>Null if no model of the precondition was found.</summary>
    public bool? HoldsOnSomeModel()
    {
        int blanks = 0;
        Assertion before = Assertion.Parse(Regex.Replace(triple.Precondition, "_", _ => $"blank{blanks++}"));
        string[] names = [.. before.Words.Concat(entry.Parameters.Select(parameter => parameter.Name)).Distinct()];
        for (int attempt = 0; attempt < 400; attempt++)
        {
            Values values = names.ToImmutableDictionary(name => name, _ => Domain[random.Next(Domain.Length)]);
            values = before.Facts.Where(fact => fact.IsEqual)
                .Aggregate(values, (known, fact) => known.SetItem(fact.Left, ValueOf(fact.Right, known).Value));
            long[] addresses = [.. before.Cells.Select(cell => values[cell.Address])];
            if (before.Facts.All(fact => Holds(fact, values)) && addresses.All(address => address > 2)
                && addresses.Distinct().Count() == addresses.Length)
            {
                List<Run> runs = RunAll(before, values);
                return Alternatives(WrittenOutcome.Join(triple.Outcomes)).Any(leaves => Satisfies(runs, leaves, values));
            }
        }

        return null;
    }

    private static long? ValueOf(string word, Values values) =>
        word == "null" ? 0 : long.TryParse(word, out long number) ? number : values.TryGetValue(word, out long value) ? value : null;

    private static bool Holds(Fact fact, Values values) => (ValueOf(fact.Left, values) == ValueOf(fact.Right, values)) == fact.IsEqual;

    private static Values Bind(Values values, string word, long value) =>
        values is null || word == "_" ? values : ValueOf(word, values) is long known
            ? (known == value ? values : null)
            : values.Add(word, value);

    private static List<string> SplitOutside(string text, string separator)
    {
        List<string> parts = [""];
        foreach (string piece in text.Split(separator))
        {
            bool isOpen = parts[^1].Count(letter => letter == '(') > parts[^1].Count(letter => letter == ')');
            parts.Add(isOpen ? parts[^1] + separator + piece : piece);
            parts.RemoveRange(parts.Count - 2, isOpen ? 1 : 0);
        }

        return parts[1..];
    }

    /// <summary>The postcondition as a disjunction of sums of leaves.</summary>
    private static IEnumerable<Leaf[]> Alternatives(string text) => text == "nothing"
        ? [[]]
        : SplitOutside(text, " (+) ").Aggregate(
            (IEnumerable<Leaf[]>)[[]], (sums, item) => from sum in sums from more in Item(item) select (Leaf[])[.. sum, .. more]);

    private static IEnumerable<Leaf[]> Item(string text)
    {
        Match item = Regex.Match(
            text, @"^(?:\[(?<weight>[\d/]+)\] )?(?<rest>(?<tag>\w+)?(?: \(.*?line (?<line>\d+).*?\))?(?:: (?<assertion>.*))?.*)$");
        Rational weight = Rational.TryParse(item.Groups["weight"].Value, out Rational given) ? given : Rational.One;
        return item.Groups["tag"].Success
            ? [[new Leaf(item.Groups["tag"].Value, weight, item.Groups["line"].Value, Assertion.Parse(item.Groups["assertion"].Value))]]
            : SplitOutside(item.Groups["rest"].Value, " or ").SelectMany(side => Alternatives(side[1..^1]))
                .Select(leaves => Array.ConvertAll(leaves, leaf => leaf with { Weight = leaf.Weight * weight }));
    }

    /// <summary>The live cells must be exactly those listed. A freed cell that nothing names is not listed.</summary>
    private static bool Matches(ImmutableList<Cell> cells, ImmutableDictionary<long, long?> heap, Values values) =>
        values is not null && (cells.IsEmpty
            ? heap.Values.All(content => content is null)
            : heap.Where(cell => cell.Value is null == cells[0].Value is null).Any(cell => Matches(
                cells.RemoveAt(0), heap.Remove(cell.Key),
                    Bind(Bind(values, cells[0].Address, cell.Key), cells[0].Value ?? "_", cell.Value ?? 0))));

    /// <summary>The most weight that can go from the sources to the sinks that they are joined to.</summary>
    private static Rational Flow(Rational[] sources, Rational[] sinks, Func<int, int, bool> joined)
    {
        var flows = new Rational[sources.Length, sinks.Length];
        Rational Push(int source, Rational most, HashSet<int> visited)
        {
            foreach (int sink in Enumerable.Range(0, sinks.Length).Where(sink => joined(source, sink) && visited.Add(sink)))
            {
                Rational pushed = Rational.Min(most, sinks[sink]);
                sinks[sink] -= pushed;
                for (int other = 0; pushed.IsZero && other < sources.Length; other++)
                {
                    pushed = flows[other, sink].IsZero ? pushed : Push(other, Rational.Min(most, flows[other, sink]), visited);
                    flows[other, sink] -= pushed;
                }

                flows[source, sink] += pushed;
                if (!pushed.IsZero)
                {
                    return pushed;
                }
            }

            return Rational.Zero;
        }

        Rational total = Rational.Zero;
        for (int source = 0; source < sources.Length; source++)
        {
            for (Rational left = sources[source]; !left.IsZero && Push(source, left, []) is { IsZero: false } pushed; left -= pushed)
            {
                total += pushed;
            }
        }

        return total;
    }

    private static bool Meets(Run run, Leaf leaf, Values values)
    {
        if (leaf.Tag == "anything")
        {
            return true;
        }

        if (leaf.Tag != run.Tag || (run.Tag == "error" && leaf.Line != $"{run.Result.At.Location.Line}"))
        {
            return false;
        }

        foreach ((string name, long value) in run.Result.Variables)
        {
            values = Bind(values, leaf.Assertion.Facts.FirstOrDefault(fact => fact.Left == $"{name}'")?.Right ?? name, value);
        }

        return leaf.Assertion.Facts.All(fact => run.Result.Variables.Any(variable => $"{variable.Name}'" == fact.Left))
            && run.Heap[FrameCell] == FrameValue && Matches(leaf.Assertion.Cells, run.Heap.Remove(FrameCell), values);
    }

    private bool Satisfies(List<Run> runs, Leaf[] leaves, Values values)
    {
        bool[][] meets = [.. runs.Select(run => Array.ConvertAll(leaves, leaf => Meets(run, leaf, values)))];
        if (!isWeighted)
        {
            return meets.All(row => row.Contains(true))
                && leaves.Index().All(leaf => leaf.Item.Tag == "anything" || meets.Any(row => row[leaf.Index]));
        }

        // If all the runs can be placed, and all the leaves but ⊤ can be filled, then one flow does both.
        static Rational Sum(Rational[] weights) => weights.Aggregate(Rational.Zero, (sum, weight) => sum + weight);
        Rational[] weights = [.. runs.Select(run => run.Weight)];
        Rational[] owed = [.. leaves.Select(leaf => leaf.Tag == "anything" ? Rational.Zero : leaf.Weight)];
        return Flow(weights, [.. leaves.Select(leaf => leaf.Weight)], (run, leaf) => meets[run][leaf]) == Sum(weights)
            && Flow(owed, [.. weights], (leaf, run) => meets[run][leaf]) == Sum(owed);
    }

    private List<Run> RunAll(Assertion before, Values values)
    {
        var start = new Machine(entry.Module, new Allocator(Domain[random.Next(Domain.Length)], descends: random.Next(2) == 0));
        start.Memory.Store(start.Memory.Allocate(8, FrameCell).Address, Word, FrameValue);
        foreach (Cell cell in before.Cells)
        {
            start.Memory.Store(start.Memory.Allocate(8, values[cell.Address]).Address, Word, ValueOf(cell.Value ?? "0", values).Value);
        }

        before.Cells.Where(cell => cell.Value is null).ToList().ForEach(cell => start.Memory.Free(values[cell.Address]));
        start.Start(entry, [.. entry.Parameters.Select(parameter => new ConcreteValue(values[parameter.Name]))]);
        List<Run> runs = [];
        var pending = new Stack<(Machine, Rational)>([(start, Rational.One)]);
        while (pending.TryPop(out (Machine Machine, Rational Weight) next))
        {
            if (next.Machine.RunToChoice() is RunResult result)
            {
                Memory memory = next.Machine.Memory;
                var heap = memory.Blocks.Where(block => block.Kind == BlockKind.Heap)
                    .ToImmutableDictionary(block => block.Address, block => block.IsLive
                    ? memory.Load(block.Address, Word).Bits
                    : (long?)null);
                runs.AddRange(result.Status == RunStatus.Infeasible ? [] : [new Run(result, next.Weight, heap)]);
                continue;
            }

            Rational first = Totality.ProbabilityOf(next.Machine.PendingChoice) ?? new Rational(1, 2);
            Machine other = next.Machine.Clone();
            next.Machine.Take(first: true);
            other.Take(first: false);
            pending.Push((next.Machine, next.Weight * first));
            pending.Push((other, next.Weight * (Rational.One - first)));
        }

        return runs;
    }

    private sealed record Fact(string Left, bool IsEqual, string Right);

    /// <param name="Value">Null if the cell is freed.</param>
    private sealed record Cell(string Address, string Value);

    private sealed record Leaf(string Tag, Rational Weight, string Line, Assertion Assertion);

    private sealed record Run(RunResult Result, Rational Weight, ImmutableDictionary<long, long?> Heap)
    {
        public string Tag => Result.Status == RunStatus.Returned ? "ok" : Result.Fault == FaultKind.InvalidAddress ? "undefined" : "error";
    }

    private sealed record Assertion(List<Fact> Facts, ImmutableList<Cell> Cells)
    {
        public IEnumerable<string> Words => Facts.SelectMany(fact => new[] { fact.Left, fact.Right })
            .Concat(Cells.SelectMany(cell => new[] { cell.Address, cell.Value ?? "0" })).Where(word => ValueOf(word, Values.Empty) is null);

        public static Assertion Parse(string text)
        {
            string[][] parts = [.. text.Split([" && ", " * "], StringSplitOptions.RemoveEmptyEntries).Where(part => part != "emp")
                .Select(part => part.Split(' '))];
            Assert.All(parts, part => Assert.True(part is [_] or [_, "==" or "!=" or "|->", _], text));
            return new(
                [.. parts.Where(part => part is [_, not "|->", _]).Select(part => new Fact(part[0], part[1] == "==", part[2]))],
                [.. parts.Where(part => part is [_] or [_, "|->", _])
                    .Select(part => part is [string freed] ? new Cell(freed["freed(".Length..^1], null) : new(part[0], part[2]))]);
        }
    }

    private sealed class Allocator(long content, bool descends) : Host
    {
        private long _next = 1L << 40;

        public override long? Place(long bytes) => _next += descends ? -16 : 4096;

        public override void Fill(MemoryBlock block) => BitConverter.TryWriteBytes(block.Bytes, content);
    }
}
