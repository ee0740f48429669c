using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;
using static Triab.Checking.Ranking.Evidence;

namespace Triab.Checking.Ranking;

/// <summary>
/// The one cut between a conditional finding and a latent one. Each row is something that a path can assume, and that the author of
/// the code most likely knows to be false. A row hides bugs too: measure it on the real fixes before adding or widening one.
/// </summary>
public static class RankTable
{
    private static readonly (LatentReason Reason, Predicate<Evidence> Holds)[] Rows =
    [
        (LatentReason.CalleeCase, CalleeCases.AreNeeded),
        (LatentReason.Defensive, NeedsDefenceToFire),
        (LatentReason.NoMatch, NeedsNothingToMatch),
        (LatentReason.TiedConditions, NeedsTiedConditions),
        (LatentReason.UnknownCode, NeedsUnknownCodeToBehave),
        (LatentReason.Aliased, GuessesAliasing),
        (LatentReason.UnstatedLength, NeedsUnstatedLength),
        (LatentReason.FailureFlag, PassesTestOfRecordedFailure),
        (LatentReason.ExitOfProgram, IsLostWithProgram),
    ];

    /// <summary>Null for a fault that is reported by default.</summary>
    public static LatentReason? ReasonFor(Evidence evidence) =>
        Array.FindIndex(Rows, row => row.Holds(evidence)) is >= 0 and int index ? Rows[index].Reason : null;

    /// <summary>
    /// The row of <see cref="LatentReason.Unconfirmed"/>. It counts only once the search has entered all the calls that it can, and
    /// the path still relies on what a summary forgot: the guard of an index or of a callee's value, that two callees fetch the same
    /// pointer, or how two values go together.
    /// </summary>
    public static bool NeedsForgottenValues(Evidence evidence)
    {
        Fault fault = evidence.Fault;
        bool IsLostGuard(Decision test) => test.Time > (evidence.Cause?.Time ?? 0) && test.Condition.Sources.HasFlag(Sources.Forgotten)
            && evidence.GuardsSite(test) && evidence.Flow.LoopLeftBy(test) is null;
        return ((fault.Rule == Rule.OutOfBounds || fault.Origin?.Inner is not null) && evidence.Tests.Exists(IsLostGuard))
            || (fault is { Site: { Inner: not null, Subject: null }, Origin.Inner: not null, Value: Term pointer }
                && pointer.Sources.HasFlag(Sources.Forgotten))
            || Invariants.SecondForgottenValue(evidence) is not null;
    }

    /// <summary>
    /// <c>ENSURE(n > 0)</c>, or a null test inside <c>TRACE(p)</c>. An assertion that returns, a macro that serves many users,
    /// the <c>p &amp;&amp;</c> before one use of an argument, a guard against overflow and a callee's guard against bad arguments all
    /// test for what the author does not expect here.
    /// </summary>
    private static bool NeedsDefenceToFire(Evidence evidence)
    {
        bool isIdleTest = evidence.Fault.Origin switch
        {
            { Kind: EventKind.NullTested } tested when evidence.Flow.BlockOf(tested.At) is var test => NullTests.IsInMacro(test)
                || (evidence.Fault.Value is Variable { Role: VariableKind.Parameter } && NullTests.IsHabitual(test)
                    && (evidence.HasCallers || evidence.Flow.Function.Linkage == Linkage.Internal)),
            { Kind: EventKind.NullAssigned, At: Jump arm } => evidence.Flow.BlockOf(arm).Predecessors
                .Exists(test => test.Terminator is Branch && NullTests.IsInMacro(test)
                    && evidence.Tests.Exists(assumed => assumed.At == test.Terminator)),

            // The compiler tests a pointer before it converts it to a base class.
            { Kind: EventKind.NullAssigned, At: Branch conversion } =>
                NullTests.IsInMacro(evidence.Flow.BlockOf(conversion)) && evidence.Tests.Exists(test => test.At == conversion),
            _ => false,
        };
        static bool IsFarFetched(Decision test) =>
            (test.Inner?.At ?? test.At) is Branch branch && Executor.IsFarFetched(branch, test.Target);
        static bool WrapsLength(Decision test) => test.Condition is Member { Values.Max: < 0, Sources: var sources }
            && sources.HasFlag(Sources.Forgotten) && NullTests.RejectsArgument(test);
        return isIdleTest || Invariants.Refusal(evidence) is not null
            || evidence.Tests.Exists(test => IsFarFetched(test) || WrapsLength(test))
            || (evidence.Assumptions.FindLast(each => each.Purpose == Purpose.Loss) is { } last && NullTests.RejectsArgument(last.Test));
    }

    /// <summary>
    /// <c>while (p &amp;&amp; p->key != k) p = p->next; p->value</c>. Code that uses what a loop or a <c>switch</c> finds, with no test,
    /// knows that there is such an element or case.
    /// </summary>
    private static bool NeedsNothingToMatch(Evidence evidence)
    {
        if (evidence.Fault is { Rule: Rule.MemoryLeak, Block.Created: { At: Call maker, Inner: not null } })
        {
            // A function that gives a block and a count gives no block where it finds nothing.
            bool TestsCount(Block block) => block.Terminator is Branch { Condition: Compare { Right: Constant { Value: 0 } } test }
                && test.Left is Load { Type.Kind: TypeKind.Integer, Address: StackSlot count } && maker.Arguments.Contains(count);
            return evidence.Tests is [.., Decision last] && (last.At == maker
                ? evidence.Flow.Function.Blocks.Exists(TestsCount)
                : last.Condition is Member { Values: { Min: 0, Max: 0 } } && TestsCount(evidence.Flow.BlockOf(last.At)));
        }

        if (evidence.Fault is { Rule: Rule.OutOfBounds, Offset: Number { Constant: < 0 } })
        {
            // The element before the one at which a loop stopped is missing only if the loop had nothing to go through.
            IEnumerable<Phi> counters = Operands.IndicesOf(evidence.Fault.Site.Subject).SelectMany(Operands.WebOf).OfType<Phi>();
            return evidence.Tests.Exists(test => evidence.Flow.LoopLeftBy(test) is Loop loop
                && LeavesOf(test.Condition).Any(bound => bound is Content { Bytes: > 1 })
                && counters.Any(counter => evidence.Flow.Holds(loop, counter)));
        }

        if (evidence.Fault.Rule is not (Rule.NullDereference or Rule.UninitializedRead))
        {
            return false;
        }

        // A new array is indexed by a count of the elements set so far.
        Event used = evidence.Fault.Rule == Rule.UninitializedRead ? evidence.Fault.Site.Innermost : evidence.Fault.Site;
        bool isOfNewBlock = evidence.Fault.Origin?.Innermost.Kind == EventKind.Allocated
            || evidence.Fault.Undefined?.Meaning is Event { Inner: not null };
        if (isOfNewBlock && Operands.StemOf(used.Subject) is Load { Address: Offset { SelectsField: false } element }
            && (element.Strides.Count > 0 || evidence.Fault.Origin is not { Inner: null }))
        {
            return true;
        }

        // A status that each round sets is no element that the loop seeks, and a loop may well have nothing to go through.
        if (evidence.Fault is { Rule: Rule.UninitializedRead, Site: { Kind: EventKind.Returned, Subject.Type.Kind: TypeKind.Integer } }
            && evidence.CauseTests is [Decision only] && evidence.Flow.LoopLeftBy(only) is Loop skipped
            && evidence.Tests.Count(test => evidence.Flow.Holds(skipped, test.At)) == 1)
        {
            return false;
        }

        bool EndsSearch(Decision test) => evidence.Flow.LoopLeftBy(test) is Loop loop
            && (evidence.Cause?.Kind != EventKind.NullTested || evidence.Flow.HasOtherExit(loop, test));
        IEnumerable<Term> excluded =
            evidence.CauseTests.Where(test => test.At is Branch { Condition: Compare { Left.Type.Kind: TypeKind.Integer } })
            .Select(test => test.Condition).OfType<Member>()
            .Where(test => test.Subject.Range.Except(test.Values).IsSingle).Select(test => test.Subject);
        return evidence.CauseTests.Exists(test => EndsSearch(test) || test is { At: Switch { Cases.Count: > 1 }, Target: 0 })
            || excluded.GroupBy(subject => subject).Any(chain => chain.Count() > 1);
    }

    /// <summary>
    /// <c>if (s->kind) p = s->text; if (s->length) *p</c>. One test makes the value bad, and another lets it be used. The fields of one
    /// object are often kept in step, and so are the inputs of a function whose callers are part of the program.
    /// </summary>
    private static bool NeedsTiedConditions(Evidence evidence)
    {
        if (Invariants.SecondField(evidence) is not null)
        {
            return true;
        }

        // A constant table's empty entry goes with the tests that lead to it, as both follow from how the program was configured.
        if (evidence.Fault is { Rule: Rule.NullDereference, Origin: null, Value: Number }
            && evidence.Tests.Exists(test => test.At is Call || evidence.GuardsSite(test))
            && Operands.WebOf(evidence.Fault.Site.Subject).Exists(source => source is Load))
        {
            return true;
        }

        // A struct that is freed because of its flags is of a kind that may never have the field's block.
        if (evidence.Fault is { Rule: Rule.MemoryLeak, Field: not null, Value: Content owned })
        {
            bool IsOwnFlag(Term leaf) => leaf is Content { IsPointer: false } flag && flag.Address.Symbolic == owned.Address.Symbolic;
            return evidence.Tests.Exists(test => evidence.GuardsSite(test) && LeavesOf(test.Condition).Any(IsOwnFlag)
                && test.Condition is Member { Subject: Operation { Operator: Operator.And } });
        }

        if (evidence.Fault.Rule is Rule.MemoryLeak or Rule.OutOfBounds || evidence.CauseTests is not [Decision first, ..]
            || Beliefs.ExpectNull(evidence.Flow, evidence.Fault))
        {
            return false;
        }

        static Value Tested(Decision test) => test.At.Operands[0];
        HashSet<Term> causeLeaves = LeavesOf(evidence.CauseTests.Select(test => test.Condition));
        HashSet<object> causeRoots = [.. evidence.CauseTests.SelectMany(test => Operands.RootsOf(Tested(test)))];

        // The failure of a call does not follow from the function's inputs.
        static bool ReadsInput(Decision test) => Operands.StemOf(Tested(test)) is not Call && Operands.RootsOf(Tested(test)).Count > 0;
        // What a library returns goes with the variables that it sets.
        bool isLibrarys = Operands.StemOf(Tested(first)) is Load { Address: SymbolAddress { Symbol: Global global } }
            && !evidence.Program.Resolve(global).IsDefined;
        bool IsTied(Decision use) =>
            Operands.RootsOf(Tested(use)).Overlaps(causeRoots) || (isLibrarys && Operands.StemOf(Tested(use)) is Call)
            || (ReadsInput(use) && evidence.CauseTests.Exists(ReadsInput) && evidence.HasCallers);

        // Nothing keeps a loop from going round once more after the round that made the value bad.
        bool GoesRound(Decision use) => evidence.Flow.LoopTestedBy(use) is Loop loop && evidence.Flow.Holds(loop, first.At);
        int since = Math.Max(first.Time, evidence.Cause?.Time ?? 0);
        return evidence.Tests.Exists(use => use.Time > since && evidence.GuardsSite(use) && !GoesRound(use)
            && !evidence.CauseTests.Contains(use)
            && !LeavesOf(use.Condition).IsSubsetOf(causeLeaves) && IsTied(use));
    }

    /// <summary>
    /// <c>if (o->deep) p = malloc(n); apply(o); if (o->deep) free(p);</c>. Code that is out of sight seldom changes a flag between two
    /// tests of it, or gives two answers to one question. But a callback is often there to set a global.
    /// </summary>
    private static bool NeedsUnknownCodeToBehave(Evidence evidence)
    {
        static ValueSet ValuesOf(Decision test) => test.Condition is Member member ? member.Values : ValueSet.Of(1);
        static bool Contradicts(Decision later, Decision earlier) =>
            later.Time > earlier.Time && later.At != earlier.At && later.At.Opcode == earlier.At.Opcode
            && (later.Condition.Sources & (Sources.Unknown | Sources.Forgotten)) != 0 && !ValuesOf(later).Overlaps(ValuesOf(earlier))
            && Operands.AreSpeltAlike(later.At.Operands[0], earlier.At.Operands[0]);

        // A leak's way out is often a test of whether the call in between has failed.
        IEnumerable<Decision> guards = evidence.Fault.Rule == Rule.MemoryLeak ? [] : evidence.Tests.Where(test =>
            test.Condition.Sources.HasFlag(Sources.Unknown) && evidence.GuardsSite(test) && Operands.StemOf(test.At.Operands[0]) is Load);
        return evidence.Doubts.HasFlag(PathDoubts.GlobalMayBeSet)
            || guards.Any(later => evidence.Tests.Exists(earlier => !evidence.GuardsSite(earlier) && Contradicts(later, earlier)))
            || (evidence.Fault.Hold is null ? evidence.CauseTests : evidence.Tests)
                .Exists(earlier => evidence.Tests.Exists(later => Contradicts(later, earlier)));
    }

    /// <summary>
    /// <c>entry->queue->first = entry->next; free(entry); queue->first</c>. Whether two pointers are one is only a guess: a store to the
    /// same field may have replaced the value, or a pointer of unknown origin has to equal a new block.
    /// </summary>
    private static bool GuessesAliasing(Evidence evidence)
    {
        static bool EqualsNewBlock(Decision test) => test.Condition is Member { Values.IsSingle: true, Subject: Sum sum }
            && sum.Sources.HasFlag(Sources.FreshAddress) && (sum.Sources & (Sources.Forgotten | Sources.Unknown)) != 0;

        // A test of whether the block lies within one that the path has lost sight of.
        bool PlacesBlock(Decision test) => evidence.Fault is { Rule: Rule.DoubleFree, Value: Variable { IsAddress: true } block }
            && LeavesOf(test.Condition) is var leaves && leaves.Contains(block)
            && leaves.Any(leaf => leaf.IsPointer && (leaf.Sources & (Sources.Forgotten | Sources.Unknown)) != 0);

        // A callee allows for two of its inputs being one, as an assignment operator does. That is no sign that they are here.
        bool JoinsInputs(Decision test) =>
            test is { At: Call, Condition: Member { Values.IsSingle: true, Subject: Sum { Sources: Sources.Input } sum } }
            && LeavesOf(sum).Count(leaf => leaf.IsPointer) == 2 && evidence.Fault.Rule != Rule.MemoryLeak
            && LeavesOf(sum).Any(leaf => leaf == evidence.Fault.Value || (leaf is Variable && !PointsBack(sum, leaf)));

        // `stream->state->stream == stream` is an invariant that the callee checks.
        static bool PointsBack(Sum sum, Term owner) => LeavesOf(sum).Any(leaf => leaf != owner && Memory.IsReadFrom(leaf, [owner]));

        // A loop that fetches an element again after a callee has freed it expects that callee to have unlinked it.
        Event site = evidence.Fault.Site;
        bool drains = evidence.Fault.Origin is { Inner: not null, Innermost.Kind: EventKind.Freed } freed
            && evidence.Fault.Value is not Variable { IsAddress: true } && CppEvents.MemberOf(freed) is null
            && evidence.Flow.LoopOf(freed.At) is Loop loop && site.At.Id <= freed.At.Id && site.Time > freed.Time
            && Operands.StemOf(site.Subject) switch
            {
                Instruction fetch and (Load or Call) => evidence.Flow.Holds(loop, fetch),
                var other => other is null,
            };
        return evidence.Doubts.HasFlag(PathDoubts.StoreThroughAlias) || drains
            || (evidence.Fault.Rule is Rule.MemoryLeak or Rule.UseAfterFree or Rule.DoubleFree
                && evidence.Tests.Exists(test => EqualsNewBlock(test) || PlacesBlock(test) || JoinsInputs(test)));
    }

    /// <summary>
    /// <c>while (e->kind) kinds[n++] = e++->kind;</c>. The access goes too far only if the data is longer than any test of the offset or
    /// the size says: a sentinel may come first, or the block is small only because of another loop's rounds or another call's outcome.
    /// </summary>
    private static bool NeedsUnstatedLength(Evidence evidence)
    {
        if (evidence.Fault is not { Rule: Rule.OutOfBounds, Block.Size: Term size, Offset: Term offset, Bytes: Term bytes } fault
            || fault.Admission > Admission.Always)
        {
            return false;
        }

        (Solver solver, ControlFlow flow) = (evidence.Solver, evidence.Flow);
        bool IsInOwnLoop(Decision test) => flow.LoopOf(test.At) is Loop loop && flow.Holds(loop, fault.Site.At);
        bool IsIncidental(Decision test) =>
            test.IsStated && test.At != fault.Site.At && (test.At is Call || (flow.LoopTestedBy(test) is not null && !IsInOwnLoop(test)));

        PathCondition own = default;
        foreach (Decision test in evidence.Path.Steps.OfType<Decision>().Where(test => !IsIncidental(test)))
        {
            solver.Assume(ref own, test.Condition);
        }

        Term excess = solver.Terms.Subtract(solver.Terms.Add(offset, bytes), size);
        bool mayFit = solver.ValuesOfMultiple(own, excess).Min <= 0 && solver.ValuesOf(own, offset).Max >= 0;
        long largest = solver.ValuesOf(evidence.Path.Condition, size).Max;
        bool hasWrapped = size is not Number && (largest < 0 || (largest == 0 && solver.ValuesOf(evidence.Path.Condition, offset).Max < 0));

        // An index that is the same in every round does not depend on how long the loop runs.
        HashSet<Term> extent = LeavesOf(offset, bytes, size);
        bool moves = Operands.WebOf(fault.Site.Subject).Exists(value => value is Phi or Load or Offset { Strides.Count: > 0 })
            || fault.Site.At is Call;
        Value[] numbers = Array.FindAll(fault.Site.At.Operands, operand => operand.Type.Kind == TypeKind.Integer);
        moves &= extent.Count > 0 || fault.Site.Inner is null || numbers.Length == 0 || Array.Exists(numbers, each => each is not Constant)
            || fault.Site.Inner.Chain.Any(link => new ControlFlow(link.Function).LoopOf(link.At) is not null);
        bool Precedes(Decision test) => evidence.GuardsSite(test) || flow.LoopTestedBy(test) is not null;
        bool MayStopFirst(Decision test) => !LeavesOf(test.Condition).Overlaps(extent)
            && (test.Condition as Member)?.Subject != fault.Block.Base
            && (test.At == fault.Site.At ? test.At is Call : test.At is Terminator && IsInOwnLoop(test) && Precedes(test));
        return mayFit || hasWrapped || (moves && evidence.Tests.Exists(MayStopFirst));
    }

    /// <summary>
    /// <c>p = allocate(db); if (db->failed) return; *p</c>. The allocator notes its failure in a flag, and a later test or call may stand
    /// for a test of that flag.
    /// </summary>
    private static bool PassesTestOfRecordedFailure(Evidence evidence)
    {
        // Such an allocator gives nothing while its flag is set, and everything while it is clear.
        bool TestsFlag(Decision test) =>
            test is { At: Branch, Condition: Member { Subject: Term flag } } && evidence.FailureFlags.Contains(flag);
        if (evidence.Fault is { Rule: Rule.MemoryLeak, Block.Created: Event made }
            && evidence.SummaryAt(made.At) is { FailureFlags.Length: > 0 } && evidence.Tests.Exists(TestsFlag))
        {
            return true;
        }

        // It also refuses without asking the heap.
        Event? failure = (evidence.Path.Steps.FindLast(SinglePath.IsAllocationFailure) as Passage)?.Event
            ?? (evidence.Fault.Rule == Rule.NullDereference ? evidence.Fault.Origin : null);
        if (!evidence.AllocatorRecordsFailures || failure?.Inner is null)
        {
            return false;
        }

        return !evidence.Flow.AlwaysLeadsTo(failure.At, evidence.Fault.Site.At)
            || evidence.Path.Steps.Exists(step =>
                step is Decision { At: Call or Branch } test && test.Time > failure.Time && test.At != failure.At);
    }

    /// <summary>
    /// <c>s = malloc(n); return 2;</c> in <c>main</c>. The block is held until the program ends, as it is by <c>exit</c>.
    /// </summary>
    private static bool IsLostWithProgram(Evidence evidence)
    {
        ControlFlow flow = evidence.Flow;
        if (evidence.Fault is not { Rule: Rule.MemoryLeak, Block.Created: Event created } || !LinkedProgram.IsEntry(flow.Function))
        {
            return false;
        }

        // A block that each round makes anew, or whose variable takes another, is lost while the program runs.
        SourceVariable? holder = flow.Uses.UsersOf(created.At).OfType<Copy>().FirstOrDefault()?.Variable;
        bool Replaces(Instruction later) => later is Copy { Source: Call } copy && copy.Variable == holder && copy.Source != created.At
            && copy.Id > created.At.Id && flow.AlwaysLeadsTo(created.At, copy);
        bool isDropped = !created.IsIndirectResult && flow.Uses.UsersOf(created.At).Count == 0;
        bool outlivesRound = flow.LoopOf(created.At) is not Loop loop
            || flow.Function.Blocks.SelectMany(block => block.Phis)
                .Any(phi => phi.Variable == holder && holder is not null && !flow.Holds(loop, phi));
        return created.Function == flow.Function && outlivesRound && !isDropped
            && (holder is null || !flow.Function.Blocks.SelectMany(block => block.Body).Any(Replaces));
    }
}
