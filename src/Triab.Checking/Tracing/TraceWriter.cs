using Triab.Checking.Candidates;
using Triab.Checking.Ranking;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Tracing;

/// <summary>
/// Tells a path as a trace: what makes the value bad, the few tests that decide that nothing mends it, and the fault.
/// </summary>
internal sealed class TraceWriter
{
    private const int MostTurnsOfAKind = 2;

    private readonly ControlFlow _flow;
    private readonly Candidate _candidate;
    private readonly Fault _fault;
    private readonly Itinerary _itinerary;
    private readonly Outline _outline;
    private readonly DecidingTurns _turns;
    private readonly List<Turn> _shown = [];

    public TraceWriter(ControlFlow flow, Candidate candidate)
    {
        (_flow, _candidate, _fault) = (flow, candidate, candidate.Fault);
        _itinerary = new Itinerary(flow, candidate.Path);
        _outline = new Outline(_itinerary);
        _turns = new DecidingTurns(flow, _itinerary, Itinerary.Root);
        if (_fault is { Rule: Rule.MemoryLeak, Value: Variable block } && candidate.Path.End is State end)
        {
            LastPointer = new LastPointer(_itinerary, end, block);
        }
    }

    public LastPointer? LastPointer { get; }

    /// <summary>The statement by which an exact path leaves the function.</summary>
    public Instruction? ReturnStatement =>
        ReturnStatements.Of(_itinerary, Itinerary.Root) is int position ? _itinerary.Visits[position].Instruction : null;

    /// <summary>The function's own tests that the trace shows, in the path's order.</summary>
    public IEnumerable<Turn> Shown => _shown.Where(turn => turn.Frame == Itinerary.Root).OrderBy(turn => turn.Position);

    /// <summary>True if the way of a test is one of several that can happen, for all that the function itself does.</summary>
    public bool IsOpen(Turn turn) => turn.Assumption is not null
        || (!_candidate.Path.NeedsAllocationFailure && _itinerary.CallBehind(turn.Test.Tested, turn.Position) is not null);

    /// <param name="created">What made the block or the unset memory that the fault is about.</param>
    /// <param name="origin">What made the value bad.</param>
    public CodeFlow Write(Wording wording, Event site, Event? created, Event? origin)
    {
        if (_fault.Undefined?.Meaning is SourceVariable { Location.IsKnown: true } variable && _fault.Block is null)
        {
            _outline.Add(-1, StepAt(variable.Location, 0, $"`{variable.Name}` is declared without a value", StepKind.Declares));
        }

        List<Passage> passages = [.. _candidate.Path.Steps.OfType<Passage>()];
        Event? failure = origin?.Innermost.Kind == EventKind.AllocationFailed
            ? null
            : passages.FindLast(SinglePath.IsAllocationFailure)?.Event;
        Event? thrown = passages.FindLast(step => step.Event.Kind == EventKind.Raised)?.Event;
        foreach (Event happened in new[] { created, origin, failure, thrown }.OfType<Event>())
        {
            _outline.Add(happened, PositionOf(happened), link => wording.StepOf(link, isFault: false), KindOf(happened));
        }

        if (_fault is { Rule: Rule.NullDereference, Origin: { Kind: EventKind.Call, Inner: null } assumed })
        {
            _outline.Add(assumed, PositionOf(assumed), wording.WhyNull, StepKind.Explains);
        }

        Event? cause = origin ?? created;
        ExplainLoss();
        ChooseTurns(site, cause);
        ChooseTurnsWithin(site, _itinerary.End);
        if (origin is not null)
        {
            ChooseTurnsWithin(origin, PositionOf(origin));
        }

        foreach (Turn turn in _shown.Where(turn => turn.Test.At != origin?.Innermost.At).DistinctBy(turn => (turn.Test, turn.Assumption)))
        {
            _outline.Add(turn.Position, StepOf(turn));
        }

        _outline.Add(site, _itinerary.End, link => wording.StepOf(link, isFault: true), StepKind.Other);
        _outline.AddRounds(_flow.IsBackEdge);
        return new CodeFlow(_outline.Steps()) { Ways = Ways() };
    }

    private static StepKind KindOf(Event happened) => happened.Innermost.Kind switch
    {
        EventKind.Declared => StepKind.Declares,
        EventKind.Allocated => StepKind.Allocates,
        EventKind.AllocationFailed or EventKind.Failed => StepKind.Fails,
        EventKind.Freed => StepKind.Frees,
        EventKind.Raised => StepKind.Throws,
        _ => StepKind.Other,
    };

    /// <summary>An event that is the fault's own instruction in an earlier round of a loop lies before it.</summary>
    private List<int> PositionsOf(Event happened)
    {
        bool isSiteAgain = happened != _fault.Site && happened.Kind != EventKind.Raised
            && happened.Chain.Select(link => link.At).SequenceEqual(_fault.Site.Chain.Select(link => link.At));
        List<int> ofSite = isSiteAgain ? _itinerary.PositionsOf(_fault.Site, _itinerary.End) : [];
        List<int> earlier = ofSite.Count > 0 ? _itinerary.PositionsOf(happened, ofSite[^1] - 1) : [];
        return earlier.Count > 0 ? earlier : _itinerary.PositionsOf(happened, _itinerary.End);
    }

    private int PositionOf(Event happened) =>
        happened.Kind == EventKind.Declared || happened.Function != _flow.Function ? -1
        : PositionsOf(happened) is [.., int innermost] ? innermost
        : _itinerary.PositionAt(happened.Time);

    private Function FunctionAt(int position) => _itinerary.Visits.ElementAtOrDefault(position)?.Activation.Function ?? _flow.Function;

    private TraceStep StepAt(SourceLocation location, int position, string message, StepKind kind = StepKind.Explains) =>
        new(location, FunctionAt(position).SourceName, 0, message) { Kind = kind };

    private TraceStep StepOf(Turn turn)
    {
        SourceLocation location = turn.At.Location;
        bool isOwn = turn.Frame == Itinerary.Root && turn.Test.At == turn.At;
        string message = turn.Test.Sentence(isAssumed: IsOpen(turn));
        return StepAt(turn.Test.At.Location, turn.Position, message, isOwn ? StepKind.Branches : StepKind.Explains) with
        {
            Way = isOwn ? (Branches.At(_flow.Function, location).IndexOf(turn.At), turn.Target) : default,
            Literal = turn.Test.Literal,
        };
    }

    private void ExplainLoss()
    {
        if (LastPointer?.Overwritten is (int position, var name))
        {
            _outline.Add(position, StepAt(_itinerary.Visits[position].Instruction.Location, position, LeakWording.Overwritten(name)));
        }

        if (LastPointer?.FreedHolder is (Event freed, var field))
        {
            // The caller's names are the ones that the finding uses, unless it all happens within one call.
            Event call = freed.At == _fault.Block?.Created?.At
                ? freed
                : freed with { Inner = null, Callee = freed.Callee ?? freed.Inner?.Function };
            _outline.Add(call, PositionOf(call), link => LeakWording.HolderFreed(link, field), StepKind.Explains);
        }
    }

    private void ChooseTurns(Event site, Event? cause)
    {
        int since = cause is null ? -1 : PositionOf(cause);
        int end = _itinerary.End;
        List<Turn> enclosing = site.Function == _flow.Function ? [.. _turns.Enclosing(site.At, end)] : [];
        List<Turn> chosen = [];
        if (_fault.Rule == Rule.MemoryLeak && cause?.Function == _flow.Function && site.Kind != EventKind.Raised)
        {
            HashSet<Instruction> remedies = Remedies.ForLeak(_flow, cause, LastPointer?.Variables ?? []);
            remedies.ExceptWith(_itinerary.Visits.Skip(since + 1).Select(visit => visit.Instruction));
            int lost = LastPointer?.Overwritten?.Position ?? end;
            Turn? deciding = _turns.LastAwayFrom(remedies.Where(remedy => !Remedies.OnlyLooks(_flow, remedy)), since, lost)
                ?? _turns.LastAwayFrom(remedies, since, lost) ?? enclosing.Find(turn => turn.Position > since);
            chosen.AddRange(deciding is null ? [] : [deciding]);
            chosen.AddRange(lost < end && _itinerary.FrameOf(lost) == Itinerary.Root
                ? _turns.Enclosing(_itinerary.Visits[lost].Instruction, lost).Where(turn => turn.Position > since).Take(1)
                : []);
            chosen.ForEach(turn => ExplainResult(turn, cause));
        }
        else if (_fault.Offset is not null)
        {
            chosen.AddRange(_turns.About(Evidence.LeavesOf(_fault.Offset, _fault.Bytes, _fault.Block?.Size)).Take(MostTurnsOfAKind + 1));
        }
        else if (_fault.Rule != Rule.MemoryLeak)
        {
            chosen.AddRange(_turns.Skipping(Remedies.ForValue(_flow.Function, site), site.At, since, end).Take(MostTurnsOfAKind));
            chosen.AddRange(enclosing.Where(turn => turn.Position > since && IsOpen(turn)).Take(MostTurnsOfAKind));
            chosen.AddRange(cause is { Kind: EventKind.NullTested }
                ? _turns.Between(since - 2, since + 1).Where(turn => turn.At == cause.At)
                : cause?.Function == _flow.Function && since >= 0
                ? _turns.Enclosing(cause.At, since).Except(enclosing).Where(IsOpen).Take(1)
                : []);
        }

        // Whatever else the fault needs, the nearest condition says where to look.
        IEnumerable<Turn> needed =
            _turns.Between(-1, end).Where(turn => _candidate.Deciding.Contains(turn.At) && turn.Assumption is not null);
        chosen.AddRange(_candidate.Certainty == Certainty.Certain || _candidate.Path.NeedsAllocationFailure || chosen.Exists(IsOpen)
            ? []
            : enclosing.Where(IsOpen).Concat(needed.Where(turn => _flow.LoopTestedBy(turn.Assumption!) is null))
                .Where(turn => turn.Test.Text is not null).Take(1));
        chosen.AddRange(enclosing.Where(turn => turn is { At: Switch, Assumption: not null }).Take(1));
        _shown.AddRange(chosen.SelectMany(_turns.WithParts).Distinct());
    }

    /// <summary>Within each call that leads to an event, the innermost condition under which it happens.</summary>
    private void ChooseTurnsWithin(Event happened, int position)
    {
        if (happened.Innermost.Kind is EventKind.Allocated or EventKind.AllocationFailed)
        {
            return;
        }

        List<int> positions = PositionsOf(happened);
        int depth = Math.Min(positions.Count, Outline.ShownLinks(happened).Count) - 1;
        if (depth > 0 && positions[depth] <= position)
        {
            _shown.AddRange(EnclosingWithin(positions[depth]).Where(turn => turn.Assumption is not null));
        }
    }

    private IEnumerable<Turn> EnclosingWithin(int position)
    {
        Visit visit = _itinerary.Visits[position];
        var turns = new DecidingTurns(new ControlFlow(visit.Activation.Function), _itinerary, _itinerary.FrameOf(position));
        return turns.Enclosing(visit.Instruction, position).Take(1).SelectMany(turns.WithParts);
    }

    /// <summary>Shows the call whose result a test reads. If that call also made the block, it shows how it returns.</summary>
    private void ExplainResult(Turn turn, Event cause)
    {
        if (_itinerary.CallBehind(turn.Test.Tested, turn.Position) is not int position)
        {
            return;
        }

        var call = (Call)_itinerary.Visits[position].Instruction;
        bool madeBlock = call == cause.At && cause.IsIndirectResult && !_candidate.Path.NeedsAllocationFailure;
        if (madeBlock && ReturnStatements.Of(_itinerary, position) is int statement)
        {
            Function callee = FunctionAt(statement);
            Term? result = _itinerary.Visits[_itinerary.PositionsIn(position).Last()].Value;
            _shown.AddRange(EnclosingWithin(statement));
            SourceLocation location = _itinerary.Visits[statement].Instruction.Location;
            _outline.Add(statement, StepAt(location, statement, LeakWording.Returns(callee, result)));
        }
        else if (!_outline.Shows(position) && call.Location.Line != turn.Test.At.Location.Line && turn.Test.Variable is string variable)
        {
            _outline.Add(position, StepAt(call.Location, position, LeakWording.GetsResult(variable, call)));
        }
    }

    private List<Way> Ways() =>
    [
        .. _itinerary.Turns.DistinctBy(turn => turn.Block)
            .Select(turn => new Way(FunctionAt(turn.Position).Name, turn.Block.Index, turn.Taken.Index)),
    ];
}
