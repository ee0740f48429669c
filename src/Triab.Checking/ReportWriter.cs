using Triab.Checking.Candidates;
using Triab.Checking.Ranking;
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

/// <summary>Turns a candidate into a finding: its place, and the steps of its trace that matter.</summary>
internal sealed class ReportWriter(ControlFlow flow, Candidate candidate)
{
    private const int MostBranches = 6;
    private const int MostConditions = 3;
    private const int LongestExit = 6;

    /// <summary>Of a chain of calls down to an event, the first is shown and so many of the last.</summary>
    private const int LastCalls = 2;

    private readonly Fault _fault = candidate.Fault;

    public CausedFinding Write()
    {
        Event site = _fault.Site.Inner is null ? AtReturnStatement(_fault.Site) : _fault.Site;
        Event? origin = _fault.Origin is { Kind: EventKind.Call, Inner: null } ? null : _fault.Origin;
        Event? created = _fault.Block?.Created ?? (_fault.Undefined?.Meaning as Event);
        List<Decision> branches = Branches(site, origin ?? created);

        // The finding belongs to the lowest function that holds both the cause and the fault.
        (Event place, Event? cause) = (site, origin ?? (_fault.Rule == Rule.MemoryLeak ? null : created));
        while (place.Inner is Event inner && !LinkedProgram.IsSystemCode(inner.Function)
            && (_fault.Rule == Rule.Error || inner.Chain.Any(DeclaresUnsetVariable)
                || (cause is { Inner: not null } && cause.At == place.At && cause.Time == place.Time)))
        {
            (place, cause) = (inner, cause?.Inner);
        }

        var wording = new Wording(_fault, place, cause ?? created, candidate.Path.Values);
        string? reallocation = CppEvents.Reallocator(_fault) is { } member ? $"`{member.Name}` reallocates" : null;
        bool isCertainHere = place == site && reallocation is null;
        var finding = new Finding
        {
            Rule = _fault.Rule,
            Certainty = !isCertainHere && candidate.Certainty == Certainty.Certain ? Certainty.Conditional : candidate.Certainty,
            Location = LocationOf(place),
            Function = place.Function.SourceName,
            Message = wording.Message(),
            Condition = candidate.Certainty == Certainty.Certain ? reallocation : ConditionOf(branches, reallocation),
            NeedsAllocationFailure = candidate.Path.NeedsAllocationFailure || origin?.Innermost.Kind == EventKind.AllocationFailed,
            Form = _fault switch
            {
                { Rule: Rule.DoubleFree, Site.Kind: EventKind.Returned } => FaultForm.DanglingField,
                { Rule: Rule.MemoryLeak, Value: Content } => FaultForm.OwnedBlockLost,
                _ => FaultForm.Plain,
            },
            NullParameters = NullParameters(branches),
            Reason = candidate.Reason,
            Flows = [Flow(wording, site, [created, origin], branches)],
        };
        bool oneCauseOneFinding = _fault.Rule is Rule.MemoryLeak or Rule.NullDereference && (cause ?? created) is not null;
        SourceLocation key = oneCauseOneFinding ? LocationOf(SourceOf((cause ?? created)!)) : finding.Location;
        return new CausedFinding(finding, key, IsFromCaller: place != site);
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

    /// <summary>
    /// The call whose result should have been tested. A function that puts a failed allocation's null in a struct is the one cause,
    /// however many of its callers use that.
    /// </summary>
    private static Event SourceOf(Event cause) => cause.Innermost.Kind == EventKind.AllocationFailed
        ? cause.Chain.LastOrDefault(call => call is { IsIndirectResult: true, Inner: not null })?.Inner ?? cause
        : cause;

    /// <summary>
    /// True if the branch picks out the code that holds the instruction, as an <c>if</c> round it or a <c>case</c> does.
    /// A test whose other way only cleans up and leaves is not worth a step.
    /// </summary>
    private bool Selects(Decision decision, Instruction instruction)
    {
        if (!flow.Guards(decision, instruction))
        {
            return false;
        }

        Block from = flow.BlockOf(decision.At);
        return decision.At is not Branch || Array.Exists(from.Successors, Phrases.IsElse)
            || flow.BlocksBeforeMeeting(from, from.Successors[1 - decision.Target], LongestExit + 1) is 0 or > LongestExit;
    }

    private bool DeclaresUnsetVariable(Event link)
    {
        if (_fault is not { Rule: Rule.UninitializedRead, Undefined.Meaning: SourceVariable unset } || link.Function == flow.Function)
        {
            return false;
        }

        return link.Function.Blocks.SelectMany(block => block.Instructions).SelectMany(instruction => instruction.Operands)
            .Any(operand => ((operand as StackSlot)?.Variable ?? (operand as Undefined)?.Variable) == unset);
    }

    private List<int> NullParameters(List<Decision> branches)
    {
        IEnumerable<Term?> nulls =
            branches.Select(test => test.Condition is Member { Values: { Min: 0, Max: 0 } } member ? member.Subject : null);
        return [.. nulls.Append(_fault.Rule == Rule.NullDereference ? _fault.Value : null).OfType<Variable>()
            .Select(input => input.Meaning).OfType<Parameter>().Where(input => input.Type.Kind == TypeKind.Pointer)
            .Select(input => input.Id).Distinct()];
    }

    private static SourceLocation LocationOf(Event happened)
    {
        if (happened is { Kind: EventKind.Declared, Subject: StackSlot { Variable.Location: { IsKnown: true } declared } })
        {
            return declared;
        }

        return happened.At.Location.IsKnown ? happened.At.Location : happened.Function.Location;
    }

    private Event AtReturnStatement(Event site)
    {
        Step? last = candidate.Path.Steps.FindLast(step => step is Passage { Event.Kind: EventKind.Returned });
        return site.At is Return && last is Passage { Event.At: { Location.IsKnown: true } statement }
            ? site with { At = statement }
            : site;
    }

    /// <summary>
    /// The branches that decide whether the cause or the fault is reached, and those between the two that the finding needs.
    /// </summary>
    private List<Decision> Branches(Event site, Event? cause)
    {
        bool Matters(Decision decision) =>
            Selects(decision, site.At)
            || (cause is not null && decision.Time <= cause.Time && Selects(decision, cause.At))
            || (candidate.Deciding.Contains(decision.At) && decision.Time >= (cause?.Time ?? 0));

        IEnumerable<Decision> branches = candidate.Path.Steps.OfType<Decision>()
            .Where(decision => decision is { IsStated: true, At: Branch or Switch } && !Phrases.IsImplicit(decision.At));
        return [.. branches.Reverse().Where(Matters).DistinctBy(test => (test.At, test.Target)).Take(MostBranches).Reverse()];
    }

    private static string? ConditionOf(List<Decision> branches, string? reallocation)
    {
        // A loop's test that went both ways says nothing about the inputs.
        bool IsSteady(Decision test) => branches.TrueForAll(other => other.At != test.At || other.Target == test.Target);
        IEnumerable<string?> tests = branches.Where(IsSteady).Select(Phrases.ConditionOf).Select(Phrases.Quote);
        List<string> texts = [.. tests.Append(reallocation).OfType<string>().Distinct().TakeLast(MostConditions)];
        return texts.Count == 0 ? null : string.Join(" and ", texts);
    }

    private CodeFlow Flow(Wording wording, Event site, Event?[] causes, List<Decision> branches)
    {
        List<(int Time, int Rank, Event? Event, TraceStep? Step)> entries = [];
        if (_fault.Undefined?.Meaning is SourceVariable { Location.IsKnown: true } variable && _fault.Block is null)
        {
            entries.Add(
                (-1, 0, null, new TraceStep(variable.Location, flow.Function.SourceName, 0,
                    $"`{variable.Name}` is declared without a value")
                { Kind = StepKind.Declares }));
        }

        foreach (Decision branch in branches.Where(branch => branch.At.Location.IsKnown && branch.At != _fault.Origin?.At))
        {
            string message = Phrases.ConditionOf(branch) is string text ? $"assuming `{text}`" : "this branch is taken";
            entries.Add((branch.Time, 0, null, new TraceStep(branch.At.Location, flow.Function.SourceName, 0, message)
            {
                Kind = StepKind.Branches,
                Way = (Findings.Branches.At(flow.Function, branch.At.Location).IndexOf((Terminator)branch.At), branch.Target),
            }));
        }

        Event? failure = candidate.Path.Steps.OfType<Passage>().LastOrDefault(SinglePath.IsAllocationFailure)?.Event;
        bool failureIsCause = _fault.Origin?.Innermost.Kind == EventKind.AllocationFailed;
        Event? thrown = candidate.Path.Steps.OfType<Passage>().LastOrDefault(step => step.Event.Kind == EventKind.Raised)?.Event;
        foreach (Event cause in causes.Append(failureIsCause ? null : failure).Append(thrown).OfType<Event>())
        {
            entries.Add((cause.Time, 1, cause, null));
        }

        entries.Add((int.MaxValue, 2, site, null));

        List<TraceStep> steps = [];
        Event? previous = null;
        foreach ((int _, int _, Event? happened, TraceStep? step) in entries.OrderBy(entry => entry.Time).ThenBy(entry => entry.Rank))
        {
            steps.AddRange(happened is null ? [step!] : StepsOf(happened, previous, wording, isFault: happened == site));
            previous = happened;
        }

        return new CodeFlow(steps);
    }

    /// <summary>The calls that lead down to an event, except those that the event before is also within, and then the event.</summary>
    private static IEnumerable<TraceStep> StepsOf(Event happened, Event? previous, Wording wording, bool isFault)
    {
        List<Event> chain = [happened];
        while (chain[^1].Inner is Event inner && !LinkedProgram.IsSystemCode(inner.Function))
        {
            chain.Add(inner);
        }

        int depth = 0;
        for (int index = 0; index < chain.Count - 1; index++)
        {
            Event call = chain[index];
            previous = previous?.At == call.At && previous.Time == call.Time ? previous.Inner : null;
            if (index > 0 && index < chain.Count - 1 - LastCalls)
            {
                continue;
            }

            if (previous is null)
            {
                yield return new TraceStep(
                    LocationOf(call), call.Function.SourceName, depth, $"{Phrases.NameOf(chain[index + 1].Function)} is called")
                { Kind = StepKind.Calls };
            }

            depth++;
        }

        yield return new TraceStep(LocationOf(chain[^1]), chain[^1].Function.SourceName, depth, wording.StepOf(chain[^1], isFault))
        {
            Kind = isFault ? StepKind.Other : KindOf(happened),
        };
    }
}
