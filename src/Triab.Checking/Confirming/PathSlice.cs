using Triab.Checking.Ranking;
using Triab.Checking.Tracing;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Checking.Confirming.Dependences;

namespace Triab.Checking.Confirming;

/// <summary>
/// The dynamic slice of an exact path: from the fault, back along data and control dependences, to the nearest tests that the path
/// was free to pass either way. The other tests merely happen to lie on it.
/// </summary>
internal sealed class PathSlice
{
    private const int MostVisited = 300;

    private readonly Dependences _path;
    private readonly List<Visit> _visits;
    private readonly Evidence _evidence;
    private readonly HashSet<(int Position, Value? Value)> _seen = [];

    /// <summary>A value as it is at a position; or, with no value, what the instruction there did.</summary>
    private readonly Queue<(int Position, Value? Value)> _pending = [];

    private Purpose _purpose;

    public PathSlice(Dependences path, Evidence evidence)
    {
        (_path, _visits, _evidence) = (path, path.Visits, evidence);
        if (evidence.Fault.Rule == Rule.MemoryLeak)
        {
            Follow(Purpose.Loss, NeedLoss);
            Follow(Purpose.Cause, () => NeedEvent(evidence.Cause));
        }
        else
        {
            Follow(Purpose.Cause, NeedBadValue);
            Follow(Purpose.Use, () => NeedWayTo(End));
        }

        Assumptions.Sort((first, second) => (first.Test.Time, first.Purpose).CompareTo((second.Test.Time, second.Purpose)));
    }

    /// <summary>In the path's order.</summary>
    public List<Assumption> Assumptions { get; } = [];

    /// <summary>The calls that the fault depends on, and that were not entered.</summary>
    public HashSet<Call> Calls { get; } = [];

    private int End => _visits.Count - 1;

    private void Follow(Purpose purpose, Action start)
    {
        _purpose = purpose;
        _seen.Clear();
        start();
        while (_pending.TryDequeue(out (int Position, Value? Value) next))
        {
            if (next.Value is null)
            {
                ExplainInstruction(next.Position);
            }
            else
            {
                ExplainValue(next.Position, next.Value);
            }
        }
    }

    private void Need(int position, Value? value = null)
    {
        if (position != None && _seen.Count < MostVisited && _seen.Add((position, value)))
        {
            _pending.Enqueue((position, value));
        }
    }

    private int PositionOf(Event? happened) => happened is null ? None : _path.Itinerary.PositionsOf(happened, End).LastOrDefault(None);

    private void NeedBadValue()
    {
        Fault fault = _evidence.Fault;
        Event? use = fault.Site.Chain.LastOrDefault(link => link.Function == _visits[End].Activation.Function);
        if (fault.Rule is Rule.NullDereference or Rule.UninitializedRead or Rule.OutOfBounds && use?.Subject is Value subject)
        {
            Need(End, subject);
        }

        if (fault is { Rule: Rule.NullDereference, Value: Term pointer })
        {
            NeedTestOf(pointer, int.MaxValue);
        }

        if (fault.Rule == Rule.UninitializedRead && _path.Itinerary.PositionsOf(fault.Site, End) is [int own, ..])
        {
            NeedWayRound(own, None, Remedies.ForValue(_evidence.Flow.Function, fault.Site));
        }

        NeedEvent(fault.Origin is { Innermost.Kind: not (EventKind.NullTested or EventKind.Call) } origin ? origin : null);
        _evidence.CauseTests.ForEach(test => Need(_path.PositionOf(test)));
    }

    private void NeedEvent(Event? happened)
    {
        int position = PositionOf(happened);
        if (position != None && _visits[position].Instruction is Call && _path.LastWithin(position) == None)
        {
            Need(position);
        }

        NeedWayTo(position);
    }

    /// <summary>The nearest branch that leads to a position in its own function, and in each function round that.</summary>
    private void NeedWayTo(int position)
    {
        for (; position != None; position = _path.Itinerary.FrameOf(position))
        {
            Need(_path.ControllerOf(position));
        }
    }

    /// <summary>The last assumption up to a time about any part of a value.</summary>
    private void NeedTestOf(Term value, int time)
    {
        HashSet<Term> leaves = Evidence.LeavesOf(value);
        if (_evidence.Tests.FindLast(test => test.Time <= time && Evidence.LeavesOf(test.Condition).Overlaps(leaves)) is Decision earlier)
        {
            Assume(earlier, _path.PositionOf(earlier));
        }
    }

    // Each function that had the block went round the code that frees or keeps it.
    private void NeedLoss()
    {
        if (_evidence.Cause is not Event created || PositionOf(created) is not (int made and not None))
        {
            return;
        }

        bool MayTake(Instruction remedy) => remedy is not Call call || _evidence.MayTake(call);
        var holders = new LastPointer(_path.Itinerary, _evidence.Path.End!, _evidence.Fault.Value!);
        NeedWayRound(End, made, Remedies.ForLeak(_evidence.Flow, created, holders.Variables).Where(MayTake));
        for (int position = made + 1; position < End; position++)
        {
            if (_visits[position].Instruction is not Call call || _evidence.SummaryAt(call) is not { MayTakeArgument: true })
            {
                continue;
            }

            if (_path.LastWithin(position) is int last and not None && _visits[last].Activation is { Site: CallSite site } callee)
            {
                IEnumerable<SourceVariable> receivers = callee.Function.Parameters.Zip(site.Arguments)
                    .Where(passed => passed.Second.Symbolic == _evidence.Fault.Value)
                    .Select(passed => passed.First.Variable).OfType<SourceVariable>();
                NeedWayRound(last, position, Remedies.TakersFrom(callee.Function, [.. receivers]).Where(MayTake));
            }
            else if (PointerFates.SourcesOf(call.Operands[1..]).Contains(created.At))
            {
                Need(position);
            }
        }
    }

    /// <summary>The last branch of one frame, between two positions, whose other way has a remedy.</summary>
    private void NeedWayRound(int end, int since, IEnumerable<Instruction> remedies)
    {
        ControlFlow flow = _path.FlowAt(end);
        HashSet<Block> blocks = [.. remedies.Select(flow.BlockOf)];
        bool GoesRound(int position) => _visits[position].Instruction is Branch or Switch
            && flow.Skipped(_visits[position].Block, _path.WayOf(position)!).Overlaps(blocks);
        Need(_path.Before(end).TakeWhile(position => position > since && blocks.Count > 0).FirstOrDefault(GoesRound, None));
    }

    private void ExplainValue(int position, Value value)
    {
        switch (value)
        {
            case Parameter parameter when _path.Itinerary.FrameOf(position) is int call and not None:
                if (_visits[call].Instruction.Operands.ElementAtOrDefault(parameter.Id + 1) is Value argument)
                {
                    Need(call, argument);
                }

                break;
            case Phi phi:
                Block block = _path.FlowAt(position).BlockOf(phi);
                bool Enters(int earlier) => _visits[earlier].Instruction is Terminator && _path.WayOf(earlier) == block;
                if (_path.Before(position).FirstOrDefault(Enters, None) is int edge and not None)
                {
                    Need(edge, phi.Operands[block.Predecessors.IndexOf(_visits[edge].Block)]);
                    Need(_visits[edge].Instruction is Branch or Switch ? edge : _path.ControllerOf(edge));
                }

                break;
            case Load or Call:
                Need(_path.Before(position).FirstOrDefault(earlier => _visits[earlier].Instruction == value, None));
                break;
            case Instruction computed and not StackSlot:
                Array.ForEach(computed.Operands, operand => Need(position, operand));
                break;
        }
    }

    private void ExplainInstruction(int position)
    {
        switch (_visits[position].Instruction)
        {
            case Load:
                Need(_path.WriterFor(position));
                break;
            case Store store:
                Need(position, store.Stored);
                Need(_path.ControllerOf(position));
                break;
            case Call when _path.LastWithin(position) is int last and not None:
                if (_visits[last].Instruction is Return { Result: Value result })
                {
                    Need(last, result);
                }

                break;
            case Call call:
                Calls.Add(call);
                TestsAt(position).ForEach(test => Assume(test, position));
                break;
            case Branch or Switch:
                ExplainBranch(position);
                break;
        }
    }

    private void ExplainBranch(int position)
    {
        Visit branch = _visits[position];
        Need(position, branch.Instruction.Operands[0]);
        if (TestsAt(position) is [.., Decision test])
        {
            Assume(test, position);
        }
        else if (branch.Value is not (null or Number))
        {
            NeedTestOf(branch.Value, branch.Time);
        }

        Need(EarlierPartOf(position));
    }

    /// <summary>For the second test of <c>a &amp;&amp; b</c>, the first.</summary>
    private int EarlierPartOf(int position)
    {
        (int earlier, Block block) = (_path.ControllerOf(position), _visits[position].Block);
        bool IsShared(Block way) => way != _path.WayOf(position) && _visits[earlier].Block.Successors.Contains(way);
        return earlier != None && _path.WayOf(earlier) == block && block.Successors.Any(IsShared) ? earlier : None;
    }

    private List<Decision> TestsAt(int position) =>
        _evidence.Tests.FindAll(test => test.Time > _visits[position].Time && (position == End || test.Time <= _visits[position + 1].Time));

    private void Assume(Decision test, int position)
    {
        if (Assumptions.Exists(known => known.Test == test && known.Purpose == _purpose))
        {
            return;
        }

        int first = position;
        while (_visits[first].Instruction is Branch && EarlierPartOf(first) is int earlier and not None)
        {
            first = earlier;
        }

        (ControlFlow flow, Block block) = (_path.FlowAt(position), _visits[position].Block);
        Block? taken = _visits[position].Instruction is Branch or Switch ? _path.WayOf(position) : null;
        var assumption = new Assumption(test, _purpose)
        {
            Statement = first,
            IsNormalCourse = taken is not null && flow.PassesEarlyExit(block, taken),
            IsEarlyExit = taken is not null && (block.Terminator is Switch || flow.ExtraLengthOf(block, taken) <= 0),
            OnlySkips = taken is not null && flow.MeetingOf(block) == taken,
        };
        for (Activation frame = _visits[position].Activation; frame.Caller is not null; frame = frame.Caller)
        {
            assumption.Callees.Add(frame.Function);
        }

        Assumptions.Add(assumption);
    }
}
