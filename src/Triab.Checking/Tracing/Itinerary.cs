using Triab.Checking.Ranking;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Checking.Tracing;

/// <summary>
/// A path to a fault in the order in which it runs. For an exact path, a position counts the instructions before it.
/// Of a merged path, only the function's own assumptions are known, and positions follow their times.
/// </summary>
internal sealed class Itinerary
{
    /// <summary>The frame of the function in which the path starts.</summary>
    public const int Root = -1;

    private readonly List<int> _frames = [];

    public Itinerary(ControlFlow flow, SinglePath path)
    {
        for (Visit? visit = path.End?.LastVisit; visit is not null; visit = visit.Previous)
        {
            Visits.Add(visit);
        }

        Visits.Reverse();
        List<Decision> assumed = [.. path.Steps.OfType<Decision>().Where(decision => decision.IsStated)];
        if (Visits.Count > 0)
        {
            FollowVisits(assumed.DistinctBy(decision => decision.Time).ToDictionary(decision => decision.Time));
            return;
        }

        foreach (Decision decision in assumed.Where(decision => decision.At is Branch or Switch))
        {
            var test = Test.Of((Terminator)decision.At, decision.Target);
            Turns.Add(new Turn(2 * decision.Time, Root, flow.BlockOf(decision.At), decision.Target) { Assumption = decision, Test = test });
        }
    }

    /// <summary>Empty for a merged path.</summary>
    public List<Visit> Visits { get; } = [];

    public List<Turn> Turns { get; } = [];

    /// <summary>After all else.</summary>
    public int End => Visits.Count > 0 ? Visits.Count - 1 : int.MaxValue;

    public int FrameOf(int position) => _frames[position];

    /// <summary>The positions in one frame, up to a limit.</summary>
    public IEnumerable<int> PositionsIn(int frame, int last = int.MaxValue) => Enumerable.Range(frame + 1, Visits.Count - frame - 1)
        .TakeWhile(position => position <= last && _frames[position] >= frame).Where(position => _frames[position] == frame);

    /// <summary>The positions of an event's calls and then of the event, as far down as the path has entered them.</summary>
    /// <param name="last">The event happens there or before.</param>
    public List<int> PositionsOf(Event happened, int last)
    {
        List<int> positions = [];
        foreach (Event link in Visits.Count == 0 ? [] : happened.Chain)
        {
            List<int> found =
                [.. PositionsIn(positions.LastOrDefault(Root), last).Where(position => Visits[position].Instruction == link.At)];
            if (found.Count == 0)
            {
                break;
            }

            positions.Add(found.LastOrDefault(position => Visits[position].Time <= link.Time, found[^1]));
        }

        return positions;
    }

    /// <summary>Where an event belongs that no visit shows.</summary>
    public int PositionAt(int time) => Visits.Count == 0 ? (2 * time) + 1 : Math.Max(0, Visits.FindLastIndex(visit => visit.Time < time));

    /// <summary>The position of the call whose result a value is, through the variables that have held it.</summary>
    public int? CallBehind(Value value, int position)
    {
        int frame = _frames.ElementAtOrDefault(position);
        for (int earlier = Math.Min(position, Visits.Count) - 1; earlier > frame && earlier >= 0; earlier--)
        {
            Instruction instruction = Visits[earlier].Instruction;
            bool assigns = value is Phi { Variable: SourceVariable variable } && (instruction as Copy)?.Variable == variable;
            if (_frames[earlier] != frame || (instruction != value && !assigns))
            {
                continue;
            }

            if (instruction is not (Copy or Cast or Compare { Right: Constant } or Binary { Right: Constant, Type.Bits: 1 }))
            {
                return instruction is Call ? earlier : null;
            }

            value = instruction.Operands[0];
        }

        return null;
    }

    private void FollowVisits(Dictionary<int, Decision> assumed)
    {
        var calls = new Stack<int>([Root]);
        for (int position = 0; position < Visits.Count; position++)
        {
            Visit visit = Visits[position];
            while (calls.Count - 1 > visit.Activation.Depth)
            {
                calls.Pop();
            }

            if (calls.Count - 1 < visit.Activation.Depth)
            {
                calls.Push(position - 1);
            }

            _frames.Add(calls.Peek());
            if (visit.Instruction is Switch or Branch { Condition: not Constant } && position + 1 < Visits.Count)
            {
                Decision? decision = Visits[position + 1].Time > visit.Time ? assumed.GetValueOrDefault(visit.Time + 1) : null;
                Turns.Add(TurnAt(position, decision));
            }
        }
    }

    private Turn TurnAt(int position, Decision? decision)
    {
        Visit visit = Visits[position];
        var at = (Terminator)visit.Instruction;
        int known = at is Switch choice && visit.Value is { Symbolic: null } number ? choice.Cases.ToList().IndexOf(number.Constant) : -1;
        int target = decision?.Target ?? (known >= 0 ? known + 1 : Array.IndexOf(at.Targets, Visits[position + 1].Block));
        var turn = new Turn(position, _frames[position], visit.Block, target) { Assumption = decision, Test = Test.Of(at, target) };
        if (at is not Branch { Condition: Phi { Variable: null } joined } || !visit.Block.Phis.Contains(joined))
        {
            return turn;
        }

        // The parts of `while (a && b)` meet before the branch, and the last that was evaluated is the test.
        int entry = Visits.FindLastIndex(position, each => each.Activation == visit.Activation && each.Block != visit.Block);
        Value? part = entry < 0 ? null : joined.Operands.ElementAtOrDefault(visit.Block.Predecessors.IndexOf(Visits[entry].Block));
        return part switch
        {
            Constant when Turns.Count > 0 && Turns[^1].Position == entry =>
                turn with { Test = Turns[^1].Test, Assumption = Turns[^1].Assumption },
            Instruction tested => turn with { Test = turn.Test with { Tested = tested } },
            _ => turn,
        };
    }
}
