using Triab.Analysis.Execution;
using Triab.Analysis.Heaps;
using Triab.Analysis.Programs;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Analysis.Checking;

/// <summary>
/// The line between a conditional finding and a latent one. Each branch is one that the author believes possible,
/// but two branches need not be possible together: an invariant that is out of sight often ties them.
/// </summary>
internal sealed class Plausibility(PathReview review, Fault fault, SinglePath path)
{
    private readonly List<Decision> _tests = [.. path.Steps.OfType<Decision>().Where(decision => decision.IsStated)];

    /// <summary>What can be told without a path.</summary>
    /// <param name="isGuessed">The state has merged or forgotten something.</param>
    public static bool IsLatent(Function function, Fault fault, bool isGuessed) => LinkedProgram.IsSystemCode(function) || fault.Rule switch
    {
        Rule.NullDereference when fault.Origin?.Innermost.Kind == EventKind.AllocationFailed => fault.Origin.IsSpeculative,

        // The same call again in a later round: it has moved on to another element, by a write that was not followed.
        Rule.NullDereference
            when fault.Origin is { Inner: not null } origin && origin.At == fault.Site.At && origin.Time != fault.Site.Time => true,

        // A null argument that comes back out of an inexact summary may have been replaced by a default.
        Rule.NullDereference when isGuessed && fault.Origin is { At: Call, Inner: null, Subject: null, Kind: EventKind.NullAssigned } passed
            && passed.At != fault.Site.At => true,
        Rule.NullDereference => fault.Site.IsSpeculative || (fault.Origin?.IsSpeculative ?? (isGuessed && fault.Value is Number)),
        Rule.UseAfterFree or Rule.DoubleFree => fault.Origin?.IsSpeculative == true,

        // A callee's summary may have lost the write.
        Rule.UninitializedRead => fault.Site.IsSpeculative || (isGuessed && !IsRegister(fault.Site.Subject)),
        Rule.OutOfBounds =>
            fault.Site.IsSpeculative || (isGuessed && fault.Block?.Created is null && !IsDirect(fault.Site.Subject, allowsIndex: true)),
        Rule.UseAfterScope => fault.Site.IsSpeculative,
        _ => false,
    };

    public bool IsUnlikely()
    {
        if (path.Steps.Exists(step => step is Passage { Event: { IsSpeculative: true, Innermost.Kind: EventKind.Raised } })
            || ContradictsItself())
        {
            return true;
        }

        return fault.Rule switch
        {
            Rule.NullDereference when fault.Origin is { Innermost.Kind: EventKind.AllocationFailed } failure => MayBeTestedByFlag(failure),
            Rule.NullDereference when fault.Origin is Event origin && MayBeTestedByFlag(origin) => true,
            Rule.NullDereference or Rule.UninitializedRead => NeedsTwoBranches() || NeedsEmptyLoop() || NeedsUnlistedValue(),
            Rule.UseAfterFree or Rule.DoubleFree when CppFaults.GuessesLastOwner(fault, path) => true,
            Rule.OutOfBounds => !IsDirect(fault.Site.Subject, allowsIndex: false) && NeedsUnrelatedBranch(),
            Rule.MemoryLeak => HingesOnForgottenField(),
            _ => false,
        };
    }

    private static bool IsRegister(Value? value) => Stem(value) is Phi or Undefined;

    /// <summary>The variable, load or call that a simple expression starts from.</summary>
    private static Value? Stem(Value? value)
    {
        while (value is Compare or Cast or Binary or Offset or Copy)
        {
            value = ((Instruction)value).Operands[0];
        }

        return value;
    }

    /// <summary>True for an address within a named array, or a new block, that no variable pointer has passed through.</summary>
    private static bool IsDirect(Value? address, bool allowsIndex)
    {
        while (address is Copy || (address is Offset offset && (allowsIndex || offset.Strides.Count == 0)))
        {
            address = ((Instruction)address).Operands[0];
        }

        return address is StackSlot or SymbolAddress or Call { Target.IsDefined: false };
    }

    private static HashSet<Term> LeavesOf(IEnumerable<Term?> terms)
    {
        HashSet<Term> leaves = [];
        foreach (Term? term in terms)
        {
            term?.CollectLeaves(leaves);
        }

        return leaves;
    }

    private bool Selects(Decision test) => review.Selects(test, fault.Site.At);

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

    /// <summary>A <c>switch</c> or a chain of tests that sets a variable in every arm usually lists all the values that occur.</summary>
    private bool NeedsUnlistedValue()
    {
        List<Decision> passed = _tests.FindAll(test => test.Time > (fault.Origin?.Time ?? 0) && !review.Guards(test, fault.Site.At));
        IEnumerable<Member> exclusions = passed.Where(test => test.At is Branch { Condition: Compare { Left.Type.Kind: TypeKind.Integer } })
            .Select(test => test.Condition).OfType<Member>().Where(test => test.Subject.Range.Except(test.Values).IsSingle);
        return passed.Exists(test => test is { At: Switch { Cases.Count: > 1 }, Target: 0 })
            || exclusions.GroupBy(test => test.Subject).Any(chain => chain.Count() > 1);
    }

    /// <summary>A wrapper that fails may record that in a flag, which the caller tests in place of the pointer.</summary>
    private bool MayBeTestedByFlag(Event failure) => failure.Inner is not null && _tests.Exists(test =>
        test.Time > failure.Time
            && LeavesOf([test.Condition])
                .Any(leaf => leaf is Content or Variable { Role: VariableKind.Forgotten } && !IsKnownBefore(leaf, failure))
        && review.Guards(test, fault.Site.At));

    /// <summary>The last test reads a field whose value a callee's summary gave up, so nothing says that it can go this way.</summary>
    private bool HingesOnForgottenField() =>
        _tests.FindLast(test => test.At is Branch && test.Time > (fault.Block!.Created?.Time ?? 0)) is { At: Branch branch } last
        && last.Condition.Sources == Sources.Forgotten && Stem(branch.Condition) is Load { Address: Offset };

    private bool IsKnownBefore(Term leaf, Event failure) =>
        _tests.Exists(test => test.Time < failure.Time && test.At is Terminator && LeavesOf([test.Condition]).Contains(leaf));

    /// <summary>The access goes too far only if a test that is not about its offset lets it, as when a sentinel ends a loop.</summary>
    private bool NeedsUnrelatedBranch()
    {
        HashSet<Term> extent = LeavesOf([fault.Offset, fault.Bytes, fault.Block?.Size]);
        return _tests.Exists(test =>
            test.Time >= (fault.Block?.Created?.Time ?? 0) && !LeavesOf([test.Condition]).Overlaps(extent) && Selects(test));
    }

    /// <summary>
    /// The path takes one source condition both ways, and only what unknown code may have written tells the two apart.
    /// Such code seldom changes a flag between two tests of it.
    /// </summary>
    private bool ContradictsItself()
    {
        var seen = new Dictionary<string, Decision>(StringComparer.Ordinal);
        foreach (Decision test in _tests)
        {
            if (test.At is not Branch branch || SourceNames.DescribeCondition(branch.Condition, test.Target == 0) is not string text)
            {
                continue;
            }

            bool readsUnknown =
                LeavesOf([test.Condition]).Any(leaf => leaf is Content && (leaf.Sources & (Sources.Unknown | Sources.Forgotten)) != 0);
            if (readsUnknown && !text.Contains('…', StringComparison.Ordinal)
                && SourceNames.DescribeCondition(branch.Condition, test.Target != 0) is string opposite
                && seen.TryGetValue(opposite, out Decision? earlier) && earlier.At != branch)
            {
                return true;
            }

            seen[text] = test;
        }

        return false;
    }
}
