using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Ranking;

/// <summary>What only a search for the exact path can tell about a fault.</summary>
[Flags]
public enum PathDoubts : byte
{
    None = 0,

    /// <summary>The place that holds the pointer is read again after a store that may have gone to the same place.</summary>
    StoreThroughAlias = 1,

    /// <summary>A global that holds the pointer is read again after code that may have set it.</summary>
    GlobalMayBeSet = 2,
}

/// <summary>A fault and one path to it, with the path's tests sorted by the part that they play.</summary>
public sealed class Evidence
{
    private const int MostWriters = 64;

    private List<Decision>? _causeTests;

    public Evidence(Solver solver, ControlFlow flow, Fault fault, SinglePath path)
    {
        (Solver, Flow, Path) = (solver, flow, path);
        Tests = [.. path.Steps.OfType<Decision>().Where(decision => decision.IsStated)];
        Fault = WithNullTest(fault);
    }

    public required LinkedProgram Program { get; init; }

    public required ModelTable Models { get; init; }

    public required Func<Function, Summary?> SummaryOf { get; init; }

    /// <summary>Some allocator that the function uses notes its failures in a flag.</summary>
    public bool AllocatorRecordsFailures { get; init; }

    /// <summary>Those flags, where the path was found by the analysis that knows them.</summary>
    public IReadOnlySet<Term> FailureFlags { get; init; } = new HashSet<Term>();

    public PathDoubts Doubts { get; init; }

    /// <summary>The tests that the fault needs. Only an exact path tells them.</summary>
    public List<Assumption> Assumptions { get; set; } = [];

    public Solver Solver { get; }

    public ControlFlow Flow { get; }

    public Fault Fault { get; }

    public SinglePath Path { get; }

    /// <summary>What the path assumes, at the function's own branches and within its calls.</summary>
    public List<Decision> Tests { get; }

    /// <summary>What made the value bad, or the block that is lost.</summary>
    public Event? Cause => Fault.Origin ?? (Fault.Rule == Rule.MemoryLeak ? Fault.Block?.Created : null);

    /// <summary>The function's own tests that make the value bad, or go round the code that would mend it.</summary>
    public List<Decision> CauseTests => _causeTests ??= FindCauseTests();

    /// <summary>The last test after the cause, leaving out those in calls whose result is not used, which mostly clean up.</summary>
    public Decision? LastChoice => Tests.FindLast(test => test.Time > (Cause?.Time ?? 0) && test.At != Cause?.At
        && (test.At is not Call || Flow.Uses.UsersOf(test.At).Count > 0));

    public bool HasCallers => Program.UsageOf(Flow.Function).Callers.Count > 0;

    public static HashSet<Term> LeavesOf(params IEnumerable<Term?> terms)
    {
        HashSet<Term> leaves = [];
        foreach (Term? term in terms)
        {
            term?.CollectLeaves(leaves);
        }

        return leaves;
    }

    /// <summary>What the path assumes within one of the function's calls.</summary>
    public List<Decision> TestsWithin(Event call) => Tests.FindAll(test => test.At == call.At && test.At is Call);

    public Summary? SummaryAt(Instruction call) =>
        call is Call { Target: Function target } && Program.Resolve(target) is Function { IsDefined: true } callee
            ? SummaryOf(callee)
            : null;

    /// <summary>True for a call that frees something in some case, or whose target is not known.</summary>
    public bool MayRelease(Instruction instruction) => instruction is Call call && (call.Target is not Function target
        || (Models.Find(target) is Model model
            ? model.Releases is not null
            : SummaryAt(call) is Summary summary && summary.Outcomes.SelectMany(outcome => outcome.Effects)
                .Any(block => block.Lifetime == Lifetime.Freed)));

    /// <summary>True for a call that may free or keep what it is given.</summary>
    public bool MayTake(Call call) => MayRelease(call) || (SummaryAt(call) is Summary summary
        ? summary.Outcomes.Any(outcome => outcome.Transfers.Inputs.Any(input => input.Transfer >= Transfer.Stored))
        : Models.Find(call.Target!) is null);

    public bool GuardsSite(Decision test) => Flow.Guards(test, Fault.Site.At);

    /// <summary>The calls and stores that could set the memory from which the bad value is read.</summary>
    public List<Instruction> WritersOfValue()
    {
        // A callee reads the value through the arguments of the call.
        IEnumerable<Value> addresses = Fault.Site is { Inner: not null, Subject: null }
            ? Fault.Site.At.Operands.Skip(1)
            : Operands.WebOf(Fault.Site.Subject).SelectMany(source => source switch
            {
                Load load => [load.Address],
                Call getter => getter.Operands[1..],
                _ => [],
            });
        List<Value> places = [.. addresses];
        if (Fault is { Rule: Rule.UninitializedRead, Site: { At: Call, Subject: { Type.Kind: TypeKind.Pointer } passed } })
        {
            places.Add(passed);
        }

        HashSet<Value?> holders = [.. places.Select(Operands.StemOf).Where(holder => holder is not (Constant or SymbolAddress))];

        bool Writes(Instruction instruction) => instruction switch
        {
            Store store => places.Exists(place => Operands.AreSpeltAlike(place, store.Address))
                || (Fault.Site.Inner is not null && holders.Contains(Operands.StemOf(store.Address))),
            Call call => call != Fault.Site.At && call.Operands.Skip(1).Any(argument =>
                argument.Type.Kind == TypeKind.Pointer && holders.Contains(Operands.StemOf(argument))),
            _ => false,
        };

        return places.Count == 0 ? [] : [.. Flow.Function.Blocks.SelectMany(block => block.Body).Where(Writes).Take(MostWriters)];
    }

    private List<Decision> FindCauseTests()
    {
        List<Instruction> mends = Fault.Rule is Rule.NullDereference or Rule.UninitializedRead
            ? [.. Operands.WebOf(Fault.Site.Subject).OfType<Copy>(), .. WritersOfValue()]
            : [];
        mends.RemoveAll(mend => mend == Cause?.At || Operands.StemOf(Fault.Site.Subject) == mend);

        bool IsCause(Decision test)
        {
            if (Cause is null || test.Time > Cause.Time)
            {
                return mends.Exists(mend => Flow.Bypasses(test, mend)) && (!GuardsSite(test) || Flow.LoopLeftBy(test) is not null);
            }

            return Cause.Kind == EventKind.NullTested ? test.Time == Cause.Time : Flow.Guards(test, Cause.At) && !GuardsSite(test);
        }

        return Tests.FindAll(test => test.At is Branch or Switch && IsCause(test));
    }

    /// <summary>For a pointer that no assignment made null, finds the test that did. One within a callee is only a guess.</summary>
    private Fault WithNullTest(Fault fault)
    {
        if (fault is not { Rule: Rule.NullDereference, Origin: null, Value: { Symbolic: not null } pointer })
        {
            return fault;
        }

        PathCondition condition = default;
        foreach (Decision decision in Path.Steps.OfType<Decision>())
        {
            Solver.Assume(ref condition, decision.Condition);
            if (Solver.ValuesOf(condition, pointer) == ValueSet.Of(0))
            {
                EventKind kind = IsTestOf(decision, pointer) ? EventKind.NullTested : EventKind.Call;
                var test = new Event(kind, Flow.Function, decision.At, decision.Time) { IsSpeculative = kind == EventKind.Call };
                return fault with { Origin = test };
            }
        }

        // Only a join's bindings make it null. The exact path will show where it came from.
        return fault;
    }

    // The values of .tri are all integers.
    private bool IsTestOf(Decision decision, Term pointer) =>
        decision is { At: Branch { Condition: Value tested }, Condition: Member test } && test.Subject == pointer
        && (tested is Compare { Left.Type.Kind: TypeKind.Pointer, Right: Constant } || Flow.Function.Module.Language == SourceLanguage.Tri);
}
