using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Ranking;

/// <summary>What is special about a fault in memory that the C++ library owns.</summary>
internal static class CppFaults
{
    /// <summary>True if the fault needs a <c>shared_ptr</c> to be the last owner, and nothing in sight says that it is.</summary>
    public static bool GuessesLastOwner(Fault fault, SinglePath path) =>
        CppSharedCount.Counts(CppEvents.MemberOf(fault.Origin))
        && path.Steps.OfType<Decision>().Any(test => test.IsStated && (test.At == fault.Origin!.At || ComparesNewBlock(test)));

    // Assignment skips the count if both sides have one control block, which a forgotten pointer only seems to allow.
    private static bool ComparesNewBlock(Decision test)
    {
        List<Term> leaves = [];
        test.Condition.CollectLeaves(leaves);
        return test.At is Call && leaves.Exists(leaf => leaf is Variable { Role: VariableKind.Allocation });
    }
}
