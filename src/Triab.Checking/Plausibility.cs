using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking;

/// <summary>
/// The line between a conditional finding and a latent one. Each branch is one that the author believes possible,
/// but two branches need not be possible together: an invariant that is out of sight often ties them.
/// </summary>
public sealed partial class Plausibility(Executor executor, PathReview review, Fault fault, SinglePath path)
{
    private readonly Solver _solver = executor.Solver;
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
        Rule.DoubleFree when isGuessed && fault.Origin?.At == fault.Site.At && Stem(fault.Site.Subject) is null or Load => true,
        Rule.UseAfterFree or Rule.DoubleFree => fault.Origin?.IsSpeculative == true,

        // A callee's summary may have lost the write.
        Rule.UninitializedRead => fault.Site.IsSpeculative || (isGuessed && !IsRegister(fault.Site.Subject)),
        Rule.OutOfBounds when (isGuessed || fault.Offset is not Number) && fault.Site is { Inner: not null, Subject: null } => true,
        Rule.OutOfBounds =>
            fault.Site.IsSpeculative || (isGuessed && fault.Block?.Created is null && !IsDirect(fault.Site.Subject, allowsIndex: true)),
        Rule.UseAfterScope or Rule.InvalidFree => fault.Site.IsSpeculative,
        _ => false,
    };

    public bool IsUnlikely()
    {
        if (path.Steps.Exists(step => step is Passage { Event: { IsSpeculative: true, Innermost.Kind: EventKind.Raised } })
            || ContradictsItself() || _tests.Exists(Assertions.IsFailed))
        {
            return true;
        }

        return fault.Rule switch
        {
            Rule.NullDereference when fault.Origin is { Innermost.Kind: EventKind.AllocationFailed } failure =>
                MayBeTestedByFlag(failure) || IsRecorded(failure) || NeedsEmptyRequest(failure),
            Rule.NullDereference when fault.Origin is Event origin && MayBeTestedByFlag(origin) => true,
            Rule.NullDereference when EndsSearch() || ComesFromLookupMacro() || IsElementOfZeroedArray() || IsLeftByLookup() => true,
            Rule.UninitializedRead when NeedsDefensiveReturn() => true,
            Rule.NullDereference or Rule.UninitializedRead => NeedsTwoBranches() || NeedsEmptyLoop() || NeedsUnlistedValue(),
            Rule.UseAfterFree or Rule.DoubleFree when CppFaults.GuessesLastOwner(fault, path) => true,
            Rule.UseAfterFree or Rule.DoubleFree => DrainsList() || _tests.Exists(test => test.At is Call && GuessesAlias(test)),
            Rule.OutOfBounds => path.Values is null || NeedsUnstatedSize()
                || (!IsDirect(fault.Site.Subject, allowsIndex: false) && NeedsUnrelatedBranch()),
            Rule.MemoryLeak => HingesOnForgottenField() || NeedsEmptyResult() || _tests.Exists(GuessesAlias),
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
