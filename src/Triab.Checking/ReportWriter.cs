using Triab.Checking.Candidates;
using Triab.Checking.Ranking;
using Triab.Checking.Tracing;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking;

/// <summary>A finding, and what tells it apart from the others.</summary>
/// <param name="Cause">Where the bad value was made. One cause is one finding, however many uses follow.</param>
/// <param name="IsFromCaller">The fault lies in a callee, and this function only meets its condition.</param>
public sealed record CausedFinding(Finding Finding, SourceLocation Cause, bool IsFromCaller);

/// <summary>Turns a candidate into a finding: its place, its condition and its trace.</summary>
internal sealed class ReportWriter(ControlFlow flow, Candidate candidate)
{
    private const int MostConditions = 3;

    private readonly Fault _fault = candidate.Fault;
    private readonly TraceWriter _trace = new(flow, candidate);

    public CausedFinding Write()
    {
        bool isAtReturn = _fault.Site is { Inner: null, At: Return };
        Instruction? lastExit = isAtReturn ? LastScopeExit() : null;
        Event site = isAtReturn ? _fault.Site with { At = _trace.ReturnStatement ?? lastExit ?? _fault.Site.At } : _fault.Site;
        Event? origin = _fault.Origin is { Kind: EventKind.Call, Inner: null } ? null : _fault.Origin;
        Event? created = _fault.Block?.Created ?? (_fault.Undefined?.Meaning as Event);

        // The finding belongs to the lowest function that holds both the cause and the fault.
        (Event place, Event? cause) = (site, origin ?? (_fault.Rule == Rule.MemoryLeak ? null : created));
        while (place.Inner is Event inner && !LinkedProgram.IsSystemCode(inner.Function)
            && (_fault.Rule == Rule.Error || inner.Chain.Any(DeclaresUnsetVariable)
                || (cause is { Inner: not null } && cause.At == place.At && cause.Time == place.Time)))
        {
            (place, cause) = (inner, cause?.Inner);
        }

        var wording = new Wording(_fault, place, cause ?? created, candidate.Path.Values) { LastHolder = _trace.LastPointer?.Name };
        CodeFlow trace = _trace.Write(wording, site, created, origin);
        string? reallocation = CppEvents.Reallocator(_fault) is { } member ? $"`{member.Name}` reallocates" : null;
        bool isCertainHere = place == site && reallocation is null && _fault.Hold is null;
        SourceLocation former = isAtReturn ? (lastExit ?? _fault.Site.At).Location : default;
        var finding = new Finding
        {
            Rule = RuleNames.RuleOf(_fault),
            Certainty = !isCertainHere && candidate.Certainty == Certainty.Certain ? Certainty.Conditional : candidate.Certainty,
            Location = Outline.LocationOf(place),
            FormerLocation = former.Line == place.At.Location.Line ? default : former,
            Function = place.Function.SourceName,
            Message = wording.Message(),
            Condition = candidate.Certainty == Certainty.Certain ? reallocation : ConditionOf(reallocation),
            NeedsAllocationFailure = candidate.Path.NeedsAllocationFailure || origin?.Innermost.Kind == EventKind.AllocationFailed,
            Form = _fault switch
            {
                { Rule: Rule.DoubleFree, Site.Kind: EventKind.Returned } => FaultForm.DanglingField,
                { Rule: Rule.MemoryLeak, Value: Content } => FaultForm.OwnedBlockLost,
                { Hold.IsLock: true, Site.Innermost.Kind: EventKind.Acquired } => FaultForm.LockedAgain,
                { Hold.IsLock: true, Site.Kind: EventKind.Returned } => FaultForm.LockKept,
                { Hold.IsLock: false } => FaultForm.Miscounted,
                _ => FaultForm.Plain,
            },
            NullParameters = NullParameters(),
            Reason = candidate.Reason,
            Flows = [trace],
        };
        bool oneCauseOneFinding =
            (_fault.Rule is Rule.MemoryLeak or Rule.NullDereference || finding.Form == FaultForm.LockedAgain)
                && (cause ?? created) is not null;
        SourceLocation key = oneCauseOneFinding ? Outline.LocationOf(SourceOf((cause ?? created)!)) : finding.Location;
        key = finding.Rule == Rule.ResourceLeak && IsLeftByFailedCall(created!) ? Outline.LocationOf(created!.Innermost) : key;
        if (_fault is { Rule: Rule.UninitializedRead, Undefined.Meaning: SourceVariable { Location.IsKnown: true } unset })
        {
            key = unset.Location;
        }

        return new CausedFinding(finding, key, IsFromCaller: place != site);
    }

    /// <summary>A callee that fails, and leaves an open descriptor in its caller's memory, is one cause for all its callers.</summary>
    private bool IsLeftByFailedCall(Event created) => created is { IsIndirectResult: true, Inner: not null }
        && candidate.Path.Steps.OfType<Decision>().LastOrDefault(test => test.IsStated)?.At == created.At;

    /// <summary>
    /// The call whose result should have been tested. A function that puts a failed allocation's null in a struct is the one cause,
    /// however many of its callers use that.
    /// </summary>
    private static Event SourceOf(Event cause) => cause.Innermost.Kind == EventKind.AllocationFailed
        ? cause.Chain.LastOrDefault(call => call is { IsIndirectResult: true, Inner: not null })?.Inner ?? cause
        : cause;

    private bool DeclaresUnsetVariable(Event link)
    {
        if (_fault is not { Rule: Rule.UninitializedRead, Undefined.Meaning: SourceVariable unset } || link.Function == flow.Function)
        {
            return false;
        }

        return link.Function.Blocks.SelectMany(block => block.Instructions).SelectMany(instruction => instruction.Operands)
            .Any(operand => ((operand as StackSlot)?.Variable ?? (operand as Undefined)?.Variable) == unset);
    }

    private List<int> NullParameters()
    {
        IEnumerable<Term?> nulls = _trace.Shown.Select(turn =>
            turn.Assumption?.Condition is Member { Values: { Min: 0, Max: 0 } } member ? member.Subject : null);
        return [.. nulls.Append(_fault.Rule == Rule.NullDereference ? _fault.Value : null).OfType<Variable>()
            .Select(input => input.Meaning).OfType<Parameter>().Where(input => input.Type.Kind == TypeKind.Pointer)
            .Select(input => input.Id).Distinct()];
    }

    /// <summary>Mostly the <c>return</c> statement. Only an exact path shows that it is the end of an inner scope instead.</summary>
    private Instruction? LastScopeExit() => candidate.Path.Steps.FindLast(step => step is Passage { Event.Kind: EventKind.Returned })
        is Passage { Event.At: { Location.IsKnown: true } statement } ? statement : null;

    private string? ConditionOf(string? reallocation)
    {
        // A loop's test that went both ways says nothing about the inputs.
        List<Test> tests = [.. _trace.Shown.Where(_trace.IsOpen).Select(turn => turn.Test).Where(test => test.Text is not null)];
        tests = [.. tests.Where(test => tests.TrueForAll(other => other.At != test.At || other.Target == test.Target)).Distinct()];

        // Two calls that are spelt alike, or a variable that has changed, would read as a contradiction.
        string Words(Test test) => tests.Exists(other => other.Subject == test.Subject && other.Text != test.Text && Differ(other, test))
            ? $"`{test.Text}` on line {test.At.Location.Line}"
            : $"`{test.Text}`";
        static bool Differ(Test first, Test second) => first.At.Location.Line != second.At.Location.Line;
        List<string> texts = [.. tests.Select(Words).Append(reallocation).OfType<string>().Distinct().TakeLast(MostConditions)];
        return texts.Count == 0 ? null : string.Join(" and ", texts);
    }
}
