using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Checking.Ranking.Evidence;

namespace Triab.Checking.Ranking;

/// <summary>
/// The first row of the <see cref="RankTable"/>, as in <c>find(list, 7)->key</c>. A callee's branch is possible for some caller, but this
/// one may know that it is not taken here.
/// </summary>
internal static class CalleeCases
{
    /// <summary>So many callers must test a result before the one that does not is the odd one out.</summary>
    private const int FewestTestingCallers = 4;
    private const int DeepestPlainFree = 3;

    public static bool AreNeeded(Evidence evidence) =>
        IsOriginGuessed(evidence) || IsUseGuessed(evidence) || IsOwnershipGuessed(evidence) || IsIndexGuessed(evidence)
        || IsThrowGuessed(evidence) || FollowsFromEarlierCase(evidence) || FreesYetGivesNull(evidence)
        || CppFaults.GuessesLastOwner(evidence.Fault, evidence.Path) || NeedsEmptyRequest(evidence) || IsLeftUnsetByCallee(evidence)
        || IsKindOfBlockGuessed(evidence) || IsLeftUnsetSilently(evidence) || IsReleaseSkipped(evidence) || NeedsNoOwner(evidence)
        || (Invariants.MissingArgument(evidence) ?? Invariants.EmptyRequest(evidence)) is not null;

    /// <summary>True if one is needed on every path, so that none need be sought.</summary>
    public static bool AreAlwaysNeeded(LinkedProgram program, ControlFlow flow, Fault fault) =>
        (fault.Origin is Event origin && IsGuess(origin)
            ? !IsExpectedNull(program, flow, fault)
            : fault.Site.IsSpeculative && DependsOnUse(fault))
        && !Beliefs.ExpectNull(flow, fault)
        && (fault.Rule != Rule.NullDereference || program.UsageOf(flow.Function).Callers.Count > 0);

    // That a callee has other outcomes says little about its free. The exact path shows what guards that.
    private static bool IsGuess(Event origin) => origin.IsSpeculative
        && (origin is not { Inner: not null, Innermost.Kind: EventKind.Freed } || origin.Chain.Skip(1).Any(link => link.IsSpeculative));

    // A free on a callee's normal course is its job, unless the block itself or unknown code has a say in it.
    private static bool IsFreeSpecial(Evidence evidence, Event origin)
    {
        bool AsksBlock(Term leaf) => leaf is Content field && Memory.BaseOf(field.Address) == evidence.Fault.Value && !field.IsPointer;
        bool IsSpecial(Decision test) =>
            evidence.Assumptions.Exists(each => each is { Purpose: Purpose.Cause, IsNormalCourse: false } && each.Test == test)
            || (evidence.Flow.GuardsWithin(test, origin) && (!evidence.Flow.PassesEarlyExitWithin(test)
                || test.Condition.Sources != Sources.Input || LeavesOf(test.Condition).Any(AsksBlock)));
        static bool IsPointerThere(Decision test) =>
            test.Condition is Member { Subject: { IsLeaf: true, IsPointer: true } } pointer && !pointer.Values.Contains(0);
        return origin.IsSpeculative && evidence.TestsWithin(origin).Exists(test => !IsPointerThere(test) && IsSpecial(test));
    }

    // The callee gives null, or frees the block, in a case that the caller has not established.
    private static bool IsOriginGuessed(Evidence evidence) =>
        evidence.Fault.Origin is Event origin
        && (IsGuess(origin) || IsFreeSpecial(evidence, origin) || RestsOnCalleesData(evidence, origin))
        && !IsOpenToAnyCaller(evidence, origin)
        && !Beliefs.ExpectNull(evidence.Flow, evidence.Fault)
        && (!IsExpectedNull(evidence.Program, evidence.Flow, evidence.Fault) || MayKnowResult(evidence, origin));

    // A merged summary may lose the test of stored data that the exact path shows. A caller that tests the result has asked.
    private static bool RestsOnCalleesData(Evidence evidence, Event origin)
    {
        if (origin is not { Inner: not null, Innermost.Kind: EventKind.Freed or EventKind.NullAssigned }
            || origin.At == evidence.Fault.Site.At || evidence.Path.NeedsAllocationFailure || evidence.Flow.IsTested(origin.At))
        {
            return false;
        }

        List<Decision> guards = evidence.Tests.FindAll(test => evidence.Flow.GuardsWithin(test, origin));
        int special = guards.Count(test => Guesses.IsSpecialCase(test.Condition));
        if (origin.Innermost.Kind == EventKind.NullAssigned)
        {
            return special > 0 || evidence.TestsWithin(origin).Exists(test => Guesses.IsSpecialCase(test.Condition)
                && LeavesOf(test.Condition).Any(leaf => leaf is Content { IsPointer: false }));
        }

        // A free that one test spares is still the callee's job. One that lies deep within it, or behind a count, is not.
        static bool ReadsCount(Decision test) => test.Condition is Member { Subject: { IsLeaf: true, IsPointer: false } count }
            && (count.Sources & (Sources.Unknown | Sources.Forgotten)) != 0;
        int depth = origin.Chain.Count();
        return special > (depth > DeepestPlainFree + 1 ? 0 : 1) || (depth > DeepestPlainFree && guards.Exists(ReadsCount));
    }

    // The callee uses its bad argument in some cases only.
    private static bool IsUseGuessed(Evidence evidence)
    {
        Event site = evidence.Fault.Site;
        bool isFromOtherCallee = evidence.Fault.Origin is { Inner: not null } origin && origin.At != site.At;
        bool IsOpen(Term condition) =>
            Guesses.IsSpecialCase(condition) || (isFromOtherCallee && condition.Sources.HasFlag(Sources.Unknown));
        bool PicksUse(Decision test) => IsOpen(test.Condition) && evidence.Flow.GuardsWithin(test, site);
        return DependsOnUse(evidence.Fault) && (site.IsSpeculative || evidence.Tests.Exists(PicksUse))
            && !IsOpenToAnyCaller(evidence, site);
    }

    // The caller comes to own the result in some cases only.
    private static bool IsOwnershipGuessed(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.MemoryLeak, Block.Created: { Inner: not null, IsIndirectResult: false } made }
            || evidence.SummaryAt(made.At) is not Summary maker)
        {
            return false;
        }

        bool PicksOwner(Decision test) => maker.MayKeepResult || (maker.MayLendResult && evidence.Flow.GuardsWithin(test, made));
        return evidence.TestsWithin(made)
            .Exists(test => test.Condition.Sources == Sources.Input && Guesses.IsSpecialCase(test.Condition) && PicksOwner(test));
    }

    // An allocator falls back on the bare heap only if it is given no arena or buffer, and nothing says that it is not.
    private static bool NeedsNoOwner(Evidence evidence) => evidence.Fault is { Rule: Rule.MemoryLeak, Block.Created: Event made }
        && evidence.TestsWithin(made).Exists(test => evidence.Flow.GuardsWithin(test, made)
            && test.Condition is Member { Subject: { IsPointer: true, Sources: Sources.Input }, Values: { Min: 0, Max: 0 } });

    // An allocator puts a header before its result, or leaves it unset, only in a case of stored data.
    private static bool IsKindOfBlockGuessed(Evidence evidence)
    {
        Event? made = evidence.Fault switch
        {
            { Rule: Rule.InvalidFree, Offset: not null } fault => fault.Block?.Created,
            { Rule: Rule.UninitializedRead } fault => fault.Undefined?.Meaning as Event,
            _ => null,
        };
        bool ReadsStoredData(Decision test) =>
            !test.Condition.Sources.HasFlag(Sources.FreshAddress) && LeavesOf(test.Condition).Any(leaf => leaf is Content);
        static bool GivesSetBlock(Outcome outcome) =>
            Array.Exists(outcome.Effects, block => block.Base == outcome.Result?.Symbolic && block.Backing.UndefinedBits == 0);
        return made is { Inner: not null } && evidence.TestsWithin(made).Exists(ReadsStoredData)
            && (evidence.Fault.Rule == Rule.InvalidFree || (evidence.SummaryAt(made.At)?.Outcomes.Any(GivesSetBlock) ?? false));
    }

    // The index is what a callee returns in one of its cases, such as a failure.
    private static bool IsIndexGuessed(Evidence evidence) => evidence.Fault.Rule == Rule.OutOfBounds
        && Operands.IndicesOf(evidence.Fault.Site.Subject).SelectMany(Operands.WebOf)
            .Any(source => source is Call && evidence.Tests.Exists(test => test.At == source));

    private static bool IsThrowGuessed(Evidence evidence) =>
        evidence.Path.Steps.Exists(step => step is Passage { Event: { IsSpeculative: true, Innermost.Kind: EventKind.Raised } });

    // Where nobody in the program calls the function, any value of a number that it passes on is to be expected.
    private static bool IsOpenToAnyCaller(Evidence evidence, Event call) =>
        evidence.Fault.Rule == Rule.NullDereference && evidence.TestsWithin(call) is [_, ..] tests
        && LeavesOf(tests.Select(test => test.Condition)).All(leaf => leaf is Variable { Role: VariableKind.Parameter, IsPointer: false })
        && !evidence.HasCallers;

    // Whoever passes on a freed block, or the result of a failed call, has not thought about the cases in which the callee uses it.
    private static bool DependsOnUse(Fault fault) =>
        fault.Rule is not (Rule.UseAfterFree or Rule.DoubleFree or Rule.MemoryLeak or Rule.Error)
        && !(fault.Rule == Rule.NullDereference && fault.Origin?.Innermost.Kind is EventKind.AllocationFailed or EventKind.Failed)
        && fault is not { Rule: Rule.NullDereference, Site.Subject: Offset { SelectsField: true, Bytes: > 0 } }
        && !(fault.Origin is { Inner: not null } origin && origin.At == fault.Site.At && !fault.Site.IsSpeculative);

    // The program speaks: a result that this function tests elsewhere, or that all the other callers test, is one that can be null.
    private static bool IsExpectedNull(LinkedProgram program, ControlFlow flow, Fault fault) =>
        fault is { Rule: Rule.NullDereference, Origin: { IsIndirectResult: false, Callee: Function callee } origin }
        && (origin.Inner is not null || !callee.IsDefined)
        && (flow.IsTestedForNull(origin.At) || (origin.Inner is not null && !LinkedProgram.IsSystemCode(callee)
            && program.UsageOf(callee) is { TrustedResults: <= 1, TestedResults: >= FewestTestingCallers }));

    // A caller that has just looked at what it passes may know more than the others.
    private static bool MayKnowResult(Evidence evidence, Event call) => !evidence.Flow.IsTestedForNull(call.At)
        && Operands.RootsOf(call.At) is var passed && evidence.Tests.Exists(test => test.Time <= call.Time
            && Operands.RootsOf(test.At is Call ? test.At : test.At.Operands.FirstOrDefault()).Overlaps(passed)
            && Guesses.IsSpecialCase(test.Condition));

    // A callee that takes a block over and gives its contents back gives null only if those happen to be, which its caller takes
    // for failure.
    private static bool FreesYetGivesNull(Evidence evidence) =>
        evidence.Fault.Origin is { Inner: not null, Innermost.Kind: EventKind.Freed, At.Type.Kind: TypeKind.Pointer } freed
        && (evidence.Flow.IsTestedForNull(freed.At)
            ? !evidence.Flow.AlwaysLeadsTo(freed.At, evidence.Fault.Site.At)
            : evidence.Fault.Site is { Inner: not null, At: Call user } && PointerFates.SourcesOf(user.Operands[1..]).Contains(freed.At))
        && evidence.Tests.Exists(test =>
            test.Time > freed.Time && test.Condition is Member { Subject.IsPointer: true, Values: { Min: 0, Max: 0 } } isNull
            && !isNull.Sources.HasFlag(Sources.Unknown) && !evidence.Path.NeedsAllocationFailure);

    // A lookup finds nothing because an earlier call took one of its ways, such as failing to fill the container.
    private static bool FollowsFromEarlierCase(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.NullDereference, Origin: { Inner: not null, Innermost.Kind: EventKind.NullAssigned } origin }
            || origin.At == evidence.Fault.Site.At || evidence.Flow.IsTestedForNull(origin.At))
        {
            return false;
        }

        HashSet<object> passed = Operands.RootsOf(origin.At);
        bool MayHaveFilled(Call earlier) => earlier.Id < origin.At.Id && evidence.SummaryAt(earlier) is Summary summary
            && (summary.Outcomes.Length > 1 || !summary.IsExact) && Array.Exists(summary.Outcomes, outcome => outcome.Effects.Length > 0)
            && earlier.Operands.Skip(1)
                .Any(argument => argument.Type.Kind == TypeKind.Pointer && Operands.RootsOf(argument).Overlaps(passed));
        return !origin.IsIndirectResult && evidence.Flow.Function.Blocks.SelectMany(block => block.Body).OfType<Call>().Any(MayHaveFilled);
    }

    // A wrapper that handles failures itself may still give null for a size of zero, or to a caller that asks for that.
    private static bool NeedsEmptyRequest(Evidence evidence) =>
        evidence.Fault is { Rule: Rule.NullDereference, Origin: { Innermost.Kind: EventKind.AllocationFailed } failure }
        && evidence.TestsWithin(failure).Exists(test =>
            test.Condition is Member { Values: { Min: 0, Max: 0 }, Subject: Term zero } && test.Time > failure.Time
            && (!zero.IsPointer || (zero is Variable { Role: VariableKind.Parameter } && evidence.HasCallers)));

    // A callee that gets the block goes round a release because of a value that the path does not know, and nobody asks whether it did.
    private static bool IsReleaseSkipped(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.MemoryLeak, Block.Created: Event made })
        {
            return false;
        }

        bool GoesRoundRelease(Decision test) => test.Inner is null
            ? evidence.MayRelease(test.At) && PointerFates.SourcesOf(test.At.Operands[1..]).Contains(made.At)
            : evidence.Flow.BypassedWithin(test).Any(evidence.MayRelease);

        // A callee that resizes one of the block's arrays has no way to take the block itself.
        bool MayTake(Instruction call) => made.IsIndirectResult || !PointerFates.SourcesOf(call.Operands[1..]).Contains(made.At)
            || (evidence.SummaryAt(call)?.MayTakeArgument ?? true);
        return evidence.Tests.Exists(test => test.At is Call && test.At != made.At && test.Time > made.Time
            && (test.Condition.Sources & (Sources.Unknown | Sources.Forgotten)) != 0
            && evidence.Flow.Uses.UsersOf(test.At).Count == 0 && MayTake(test.At) && GoesRoundRelease(test));
    }

    // The local was given to a callee that fills it, and the path shows no test by which that callee's choice could be told.
    private static bool IsLeftUnsetSilently(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.UninitializedRead, Undefined.Meaning: SourceVariable local } fault
            || evidence.Path.NeedsAllocationFailure)
        {
            return false;
        }

        bool Fills(Call call) => !fault.Site.Chain.Any(link => link.At == call)
            && call.Operands.Skip(1).Any(argument => Operands.StemOf(argument) is StackSlot slot && slot.Variable == local);
        IEnumerable<Call> FillersIn(Event link) => link.Function.Blocks.SelectMany(block => block.Body).OfType<Call>().Where(Fills);
        bool MaySkip(Call call) => evidence.SummaryAt(call) is { SkipsWriteSilently: true } && evidence.Flow.Precedes(call, fault.Site.At);
        return FillersIn(fault.Site).Any(MaySkip) || fault.Site.Chain.Skip(1).SelectMany(FillersIn).Any();
    }

    // A callee fills a result argument in some cases only, and the function does not or cannot ask which case it got.
    private static bool IsLeftUnsetByCallee(Evidence evidence)
    {
        if (evidence.Fault.Rule is not (Rule.NullDereference or Rule.UninitializedRead) || evidence.Path.NeedsAllocationFailure
            || Beliefs.ExpectNull(evidence.Flow, evidence.Fault))
        {
            return false;
        }

        List<Decision> tests = evidence.Tests.FindAll(test => test.At is Call && test.Time > (evidence.Cause?.Time ?? 0)
            && test.At != evidence.Cause?.At);
        List<Instruction> writers = tests.Count == 0 ? [] : evidence.WritersOfValue();

        bool IsUnasked(Decision test) =>
            !evidence.Flow.IsTested(test.At) && (evidence.Fault.Rule == Rule.NullDereference || evidence.HasCallers);
        return tests.Exists(test => writers.Contains(test.At) && evidence.SummaryAt(test.At) is Summary summary
            && (test.Condition is Member { Subject.IsPointer: true, Values: { Min: 0, Max: 0 } } || IsUnasked(test)
                || summary.SkipsWriteSilently));
    }
}
