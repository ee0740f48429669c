using Triab.Checking.Ranking;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Tracing;

/// <summary>
/// The questions by which a trace picks its few branches from the many on a path. Blocks' labels tell an <c>if</c> round the code from
/// an early exit before it, which the graph does not; they affect only what is shown.
/// </summary>
internal sealed class DecidingTurns(ControlFlow flow, Itinerary itinerary, int frame)
{
    private const int MostParts = 3;

    private static readonly string[] Arms = ["if.then", "if.else", "sw.bb", "sw.default", "cond.true", "cond.false"];
    private static readonly string[] Parts = ["land.", "lor."];

    private readonly List<Turn> _turns = itinerary.Turns.FindAll(turn => turn.Frame == frame && !Phrases.IsImplicit(turn.At));

    /// <summary>The latest turn at each branch between two positions, newest first.</summary>
    public IEnumerable<Turn> Between(int after, int before) =>
        Enumerable.Reverse(_turns).Where(turn => turn.Position > after && turn.Position < before).DistinctBy(turn => turn.At);

    /// <summary>The <c>if</c> and <c>case</c> in whose arms an instruction stands, innermost first.</summary>
    public IEnumerable<Turn> Enclosing(Instruction instruction, int position)
    {
        Block block = flow.BlockOf(instruction);
        bool Encloses(Turn turn) => IsNamed(turn.Taken, Arms)
            ? flow.LiesBehind(turn.Taken, block)
            : turn.Taken == block && IsNamed(block, Parts);
        return Between(int.MinValue, position).Where(Encloses);
    }

    /// <summary>The last turn whose other way leads to one of the remedies, within one round of each loop.</summary>
    public Turn? LastAwayFrom(IEnumerable<Instruction> remedies, int after, int before)
    {
        HashSet<Block> leading = BlocksLeadingTo(remedies.Select(flow.BlockOf));
        bool Leads(Turn turn, Block way) => leading.Contains(way) && !flow.IsBackEdge(turn.Block, way);

        // A remedy that lies ahead on both ways, such as one in the function's common end, is not what the turn avoids.
        IEnumerable<Turn> turns = Enumerable.Reverse(_turns).Where(turn => turn.Position > after && turn.Position < before);
        return turns.FirstOrDefault(turn => turn.NotTaken.Any(way => Leads(turn, way)) && !Leads(turn, turn.Taken));
    }

    /// <summary>For each remedy that could run before an instruction, the turn that goes round it. Newest first.</summary>
    public IEnumerable<Turn> Skipping(IEnumerable<Instruction> remedies, Instruction site, int after, int before)
    {
        HashSet<Block> leading = BlocksLeadingTo([flow.BlockOf(site)]);
        Loop? loop = flow.LoopOf(site);
        return remedies.Where(remedy => flow.BlockOf(remedy) != flow.BlockOf(site))
            .Where(remedy => leading.Contains(flow.BlockOf(remedy)) || (flow.LoopOf(remedy) is Loop other && other != loop))
            .DistinctBy(flow.BlockOf).Select(remedy => LastAwayFrom([remedy], after, before)).OfType<Turn>()
            .Where(turn => leading.Contains(turn.Block)).Distinct().OrderByDescending(turn => turn.Position);
    }

    /// <summary>The assumptions about any of some values, newest first.</summary>
    public IEnumerable<Turn> About(HashSet<Term> leaves) => Between(int.MinValue, int.MaxValue)
        .Where(turn => turn.Assumption is not null && Evidence.LeavesOf(turn.Assumption.Condition).Overlaps(leaves));

    /// <summary>A turn, and the earlier parts of its condition without which it would not have been taken.</summary>
    public IEnumerable<Turn> WithParts(Turn last)
    {
        yield return last;
        int index = _turns.IndexOf(last);
        for (int left = MostParts - 1; left > 0 && index > 0 && IsNamed(_turns[index].Block, Parts); left--)
        {
            Turn part = _turns[--index];
            if (part.Taken != _turns[index + 1].Block || part.Test == last.Test)
            {
                break;
            }

            if (!part.NotTaken.Contains(last.Taken) && part.Assumption is not null)
            {
                yield return part;
            }
        }
    }

    private static bool IsNamed(Block block, string[] prefixes) =>
        Array.Exists(prefixes, prefix => block.Name.StartsWith(prefix, StringComparison.Ordinal));

    private HashSet<Block> BlocksLeadingTo(IEnumerable<Block> goals)
    {
        HashSet<Block> found = [.. goals];
        var pending = new Stack<Block>(found);
        while (pending.TryPop(out Block? block))
        {
            foreach (Block earlier in block.Predecessors.Where(earlier => !flow.IsBackEdge(earlier, block) && found.Add(earlier)))
            {
                pending.Push(earlier);
            }
        }

        return found;
    }
}
