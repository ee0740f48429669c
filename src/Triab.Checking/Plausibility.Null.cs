using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking;

// The rules about null pointers and undefined values.
public sealed partial class Plausibility
{
    /// <summary>One branch makes the value bad or fails to mend it, and a later one, on something else, picks out the use.</summary>
    private bool NeedsTwoBranches()
    {
        int since = fault.Origin?.Time ?? 0;
        bool IsCause(Decision test) => fault.Origin is { Kind: EventKind.NullTested } tested
            ? test.Time == tested.Time
            : test.Time > since
                ? !review.Guards(test, fault.Site.At)
                : fault.Origin is not null && review.Selects(test, fault.Origin.At) && !Selects(test);

        if (_tests.Find(IsCause) is not Decision first)
        {
            return false;
        }

        HashSet<Term> tested =
            LeavesOf(_tests.Where(test => IsCause(test) && (test == first || test.Time <= since)).Select(test => test.Condition));
        return _tests.Exists(test =>
            test.Time > Math.Max(first.Time, since) && !LeavesOf([test.Condition]).IsSubsetOf(tested) && Selects(test));
    }

    /// <summary>Code that sets a variable in a loop and uses it afterwards usually knows that the loop runs.</summary>
    private bool NeedsEmptyLoop() => _tests.Exists(test => test.Time >= (fault.Origin?.Time ?? 0) && review.SkipsLoop(test, path));

    /// <summary>Code that searches a list and then uses what it found, with no test, knows that the element is there.</summary>
    private bool EndsSearch() => fault.Origin is { Kind: EventKind.NullTested } tested
        && _tests.Exists(test => test.Time == tested.Time && (review.LeavesLoopWithOtherExit(test) || SkipsElement(test)));

    // One loop passes over null elements, and a later one picks its elements by something else.
    private bool SkipsElement(Decision test) => test.At is Branch branch && Stem(branch.Condition) != Stem(fault.Site.Subject)
        && review.LoopOf(branch) is Loop loop && loop != review.LoopOf(fault.Site.At);

    /// <summary>A macro that gives null for a missing element is a lookup like any other.</summary>
    private bool ComesFromLookupMacro() => fault.Origin?.Innermost is { Kind: EventKind.NullAssigned, At: Jump jump } made
        && !path.NeedsAllocationFailure
        && made.Function.Blocks.Find(block => block.Terminator == jump)!.Predecessors.Exists(NullTests.IsInMacro);

    /// <summary>An array that starts as zeros is indexed by a count of the elements set so far, which the path does not follow.</summary>
    private bool IsElementOfZeroedArray() => fault.Origin?.Innermost.Kind == EventKind.Allocated
        && Stem(fault.Site.Subject) is Load { Address: Offset { Strides.Count: > 0 } };

    /// <summary>A <c>switch</c> or a chain of tests that sets a variable in every arm usually lists all the values that occur.</summary>
    private bool NeedsUnlistedValue()
    {
        List<Decision> passed = _tests.FindAll(test => test.Time > (fault.Origin?.Time ?? 0) && !review.Guards(test, fault.Site.At));
        IEnumerable<Member> exclusions = passed.Where(test => test.At is Branch { Condition: Compare { Left.Type.Kind: TypeKind.Integer } })
            .Select(test => test.Condition).OfType<Member>().Where(test => test.Subject.Range.Except(test.Values).IsSingle);
        return passed.Exists(test => test is { At: Switch { Cases.Count: > 1 }, Target: 0 })
            || _tests.Exists(test => test is { At: Switch, Condition.Sources: Sources.Forgotten } && test.Time > (fault.Origin?.Time ?? 0))
            || exclusions.GroupBy(test => test.Subject).Any(chain => chain.Count() > 1);
    }

    /// <summary>A wrapper that fails may record that in a flag, which the caller tests in place of the pointer.</summary>
    private bool MayBeTestedByFlag(Event failure) => failure.Inner is not null && _tests.Exists(test =>
        test.Time > failure.Time
            && LeavesOf([test.Condition])
                .Any(leaf => leaf is Content or Variable { Role: VariableKind.Forgotten } && !IsKnownBefore(leaf, failure))
        && review.Guards(test, fault.Site.At));

    /// <summary>A wrapper that handles failures itself may still give null for a size of zero.</summary>
    private bool NeedsEmptyRequest(Event failure) => _tests.Exists(test =>
        test.At == failure.At && test.Condition is Member { Subject.IsPointer: false } size && size.Values == ValueSet.Of(0)
        && test.Time > failure.Time);

    /// <summary>Where the allocator is known to record its failures, any later test or call may stand for a test of that record.</summary>
    private bool IsRecorded(Event failure) => failure.Inner is not null && executor.FailureFlags.Count > 0
        && path.Steps.Exists(step => step is Decision { At: Call or Branch } test && test.Time > failure.Time && test.At != failure.At);

    private bool IsKnownBefore(Term leaf, Event failure) =>
        _tests.Exists(test => test.Time < failure.Time && test.At is Terminator && LeavesOf([test.Condition]).Contains(leaf));

    /// <summary>A lookup leaves its result argument null if it finds nothing, and the caller never asks whether it did.</summary>
    private bool IsLeftByLookup() => fault.Origin is { At: Store { Address: StackSlot result } } origin && !path.NeedsAllocationFailure
        && _tests.Exists(test => test.Time > origin.Time && test.At is Call lookup && lookup.Arguments.Contains(result)
            && !_tests.Exists(later => later.Time > test.Time && later.At is Branch));

    /// <summary>A callee leaves its result unset only if it is passed null, which nothing says that this function's callers do.</summary>
    private bool NeedsDefensiveReturn() => _tests.Exists(test => test is
    {
        At: Call,
        Condition: Member { Subject: Variable { Role: VariableKind.Parameter, IsPointer: true }, Values: { Min: 0, Max: 0 } },
    });
}
