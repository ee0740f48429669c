using Triab.Checking.Ranking;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Confirming;

/// <summary>
/// An entry of a constant table is an unknown value while its index is. This holds a finished path to what the tables really say,
/// which matters where one table's entry leads to another's, as in a generated parser.
/// </summary>
internal sealed class ConstantTables(Executor executor, SinglePath path)
{
    private const int MostEntries = 16;
    private const int LongestTable = 4096;

    private readonly List<Entry> _entries = EntriesOf(executor.Terms, path);

    /// <summary>False if some entry has no index at which the tables agree with the path.</summary>
    public bool AreReadRightly() => _entries.TrueForAll(entry =>
    {
        ValueSet offsets = executor.Solver.ValuesOf(path.Condition, entry.Offset);
        long count = entry.Table.Bytes!.Value / entry.Value.Bytes;
        return count > LongestTable || Enumerable.Range(0, (int)count).Select(index => (long)index * entry.Value.Bytes)
            .Any(offset => offsets.Contains(offset) && Agrees(entry, offset));
    });

    private static List<Entry> EntriesOf(TermFactory terms, SinglePath path)
    {
        List<Entry> entries = [];
        foreach (Content read in Evidence.LeavesOf(path.Conditions).OfType<Content>().Where(read => read.Bytes > 0)
            .OrderBy(read => read.Id))
        {
            if (Memory.BaseOf(read.Address) is Term start && Contents.ConstantAt(start) is { Bytes: > 0 } table
                && entries.Count < MostEntries)
            {
                entries.Add(new Entry(read, table, terms.Subtract(read.Address, start)));
            }
        }

        return entries;
    }

    /// <summary>True if the path can hold with one entry at this offset, and every entry whose index then follows at its value.</summary>
    private bool Agrees(Entry chosen, long offset)
    {
        PathCondition condition = path.Condition;
        bool Fix(Entry entry, long at) => executor.Memory.Contents.ReadInitial(entry.Table, at, entry.Value.Bytes) is not Term value
            || executor.Solver.Assume(ref condition, executor.Terms.Equal(entry.Value, value));

        return Fix(chosen, offset) && executor.Solver.Assume(ref condition, executor.Terms.In(chosen.Offset, ValueSet.Of(offset)))
            && _entries.TrueForAll(entry =>
                executor.Solver.ValuesOf(condition, entry.Offset) is not { IsSingle: true } known || Fix(entry, known.Min));
    }

    private sealed record Entry(Content Value, Global Table, Term Offset);
}
