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
        CppEvents.MemberOf(fault.Origin) is { Class: "_Sp_counted_base" }
        && path.Steps.OfType<Decision>().Any(test => test.IsStated && (test.At == fault.Origin!.At || ComparesNewBlock(test)));

    /// <summary>The storage of a destroyed container that a result, such as a view, still points into.</summary>
    public static MemoryObject? DestroyedStorageIn(Executor executor, Exit exit)
    {
        bool holdsPointer = executor.Current.Function.ReturnType.Kind is TypeKind.Pointer or TypeKind.Aggregate;
        IEnumerable<Term> pointers = exit.Result is Term result && holdsPointer ? executor.Memory.PointersIn(result) : [];
        return pointers.Select(exit.State.Objects.Find).FirstOrDefault(block =>
            block is { Lifetime: Lifetime.Freed } && CppEvents.MemberOf(block.Ended) is { IsDestructor: true }
                && IsPointedInto(exit.Result!, block.Base));
    }

    // Assignment skips the count if both sides have one control block, which a forgotten pointer only seems to allow.
    private static bool ComparesNewBlock(Decision test)
    {
        List<Term> leaves = [];
        test.Condition.CollectLeaves(leaves);
        return test.At is Call && leaves.Exists(leaf => leaf is Variable { Role: VariableKind.Allocation });
    }

    // A length may mention the block without pointing into it.
    private static bool IsPointedInto(Term result, Term start) =>
        result is Bundle bundle ? bundle.Parts.ToArray().Any(part => Memory.BaseOf(part.Value) == start) : Memory.BaseOf(result) == start;
}
