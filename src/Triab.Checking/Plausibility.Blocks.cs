using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking;

// The rules about the bounds and lifetimes of blocks.
public sealed partial class Plausibility
{
    /// <summary>A pointer that the analysis lost track of is taken to be a certain new block.</summary>
    private static bool GuessesAlias(Decision test) =>
        test.Condition is Member { Values.IsSingle: true, Subject: Sum sum } && sum.Sources.HasFlag(Sources.FreshAddress)
        && (sum.Sources & (Sources.Forgotten | Sources.Unknown)) != 0;

    /// <summary>
    /// The block is too small only because of the rounds that another loop ran, or the outcome that another call took.
    /// Neither says that the author believes such a size possible.
    /// </summary>
    private bool NeedsUnstatedSize()
    {
        if (fault is not { Block.Size: Term size, Offset: Term offset, Bytes: Term bytes })
        {
            return false;
        }

        PathCondition own = default;
        foreach (Decision test in path.Steps.OfType<Decision>())
        {
            bool isIncidental = test.IsStated && test.At != fault.Site.At
                && (test.At is Call || (review.IsLoopTest(test) && !review.SharesLoop(test, fault.Site.At)));
            if (!isIncidental)
            {
                _solver.Assume(ref own, test.Condition);
            }
        }

        long largest = _solver.ValuesOf(path.Condition, size).Max;
        if (size is not Number && (largest < 0 || (largest == 0 && _solver.ValuesOf(path.Condition, offset).Max < 0)))
        {
            // The size has wrapped round.
            return true;
        }

        Term excess = _solver.Terms.Subtract(_solver.Terms.Add(offset, bytes), size);
        return _solver.ValuesOfMultiple(own, excess).Min <= 0 && _solver.ValuesOf(own, offset).Max >= 0
            && (size is Number || !LeavesOf([offset]).Except(LeavesOf([size])).Any(leaf => leaf.Sources == Sources.Forgotten));
    }

    /// <summary>The last test reads a field whose value a callee's summary gave up, so nothing says that it can go this way.</summary>
    private bool HingesOnForgottenField() =>
        _tests.FindLast(test => test.At is Branch && test.Time > (fault.Block!.Created?.Time ?? 0)) is { At: Branch branch } last
        && last.Condition.Sources == Sources.Forgotten && (Stem(branch.Condition) is Load { Address: Offset } || NeedsPositiveStatus(last));

    // Code that tests one status with `!= 0` and with `< 0` knows that it is never positive.
    private bool NeedsPositiveStatus(Decision test) =>
        test.Condition is Member { Values: var values } member && values.Contains(0) && !values.Contains(-1)
        && !_solver.ValuesOf(path.Condition, member.Subject).Contains(0);

    /// <summary>The access goes too far only if a test that is not about its offset lets it, as when a sentinel ends a loop.</summary>
    private bool NeedsUnrelatedBranch()
    {
        HashSet<Term> extent = LeavesOf([fault.Offset, fault.Bytes, fault.Block?.Size]);
        return _tests.Exists(test =>
            test.Time >= (fault.Block?.Created?.Time ?? 0) && !LeavesOf([test.Condition]).Overlaps(extent) && Selects(test));
    }

    /// <summary>A loop fetches an element again that a callee freed. The callee has unlinked it, through another pointer.</summary>
    private bool DrainsList() => fault is { Origin: { Inner: not null } freed, Block.Base: Term block }
        && Stem(fault.Site.Subject) is not (Phi or Parameter) && fault.Site.At.Id <= freed.At.Id
        && review.LoopOf(freed.At) is not null && block is not Variable { Sources: Sources.Input or Sources.FreshAddress };

    /// <summary>A function that gives a block and a count gives no block for a count of zero.</summary>
    private bool NeedsEmptyResult() => fault.Block!.Created is { At: Call maker, Inner: not null } made && _tests.Exists(test =>
        test.Time > made.Time && test is { At: Branch branch, Condition: Member { Values: { Min: 0, Max: 0 } } }
        && Stem(branch.Condition) is Load { Type.Kind: TypeKind.Integer, Address: StackSlot count } && maker.Arguments.Contains(count));
}
