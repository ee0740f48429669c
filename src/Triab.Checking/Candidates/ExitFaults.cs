using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>The faults that one path shows as it leaves the running function.</summary>
internal static class ExitFaults
{
    /// <summary>A result that points at a local, or into a container that has been destroyed.</summary>
    public static IEnumerable<Fault> InResult(Executor executor, Exit exit)
    {
        State state = exit.State;
        foreach (Term pointer in PointersReturned(executor, exit))
        {
            if (executor.Memory.Resolve(state, pointer).Base is not { IsPointer: true } start)
            {
                continue;
            }

            MemoryObject block = executor.Memory.ObjectAt(state, start);
            if (block.IsStack && (block.Lifetime == Lifetime.OutOfScope || executor.Current.StackBlocks.Contains(start)))
            {
                yield return new Fault(Rule.UseAfterScope, Leaving(executor, state, exit.At), start) { Block = block };
            }
            else if (block.Lifetime == Lifetime.Freed && CppEvents.MemberOf(block.Ended) is { IsDestructor: true })
            {
                yield return new Fault(Rule.UseAfterFree, Leaving(executor, state, exit.At), start) { Block = block, Origin = block.Ended };
            }
        }
    }

    /// <summary>The heap blocks that nothing holds any more. The variables of a .tri program are its result.</summary>
    public static List<MemoryObject> Lost(Executor executor, Exit exit)
    {
        Activation leaving = executor.Current;
        IEnumerable<Term> kept = leaving.Function.Name == "main" ? exit.FinalValues : [];
        IEnumerable<Term> results = new[] { exit.Result, exit.State.Exception }.OfType<Term>();
        IEnumerable<Term> heldByCaller = (leaving.Caller?.StackBlocks ?? [])
            .SelectMany(local => Memory.ValuesIn(executor.Memory.ObjectAt(exit.State, local)));
        return Reachability.Leaks(exit.State, [.. kept, .. results, .. heldByCaller]);
    }

    public static Fault LeakOf(Executor executor, State state, Instruction at, MemoryObject block) =>
        new(Rule.MemoryLeak, Leaving(executor, state, at), block.Base) { Block = block };

    /// <summary>The fields of the inputs that still hold a block which the function has freed.</summary>
    public static IEnumerable<Fault> DanglingFields(Executor executor, Exit exit)
    {
        foreach (MemoryObject block in exit.State.ObjectsTagged(MemoryObject.ResourceTag))
        {
            if (block is { Base: Content field, Ended: { IsSpeculative: false } freed } && ValueOf(executor, exit.State, field) == field
                && !executor.IsNull(exit.State, field))
            {
                yield return new Fault(Rule.DoubleFree, Leaving(executor, exit.State, exit.At), field) { Origin = freed, Block = block };
            }
        }
    }

    /// <summary>What the place that a pointer was read from holds now. Null if that place is gone.</summary>
    public static Term? ValueOf(Executor executor, State state, Content field) =>
        executor.Memory.Resolve(state, field.Address) is { Base: Term holder, Index: null } address
        && executor.Memory.ObjectAt(state, holder).Lifetime == Lifetime.Live
            ? executor.Memory.Read(state, address, field.Bytes)
            : null;

    // Targets return a small struct in a register, in several, or through memory that the caller gives.
    private static IEnumerable<Term> PointersReturned(Executor executor, Exit exit)
    {
        Function function = executor.Current.Function;
        if (exit.Result is Bundle bundle)
        {
            return bundle.Parts.ToArray().Select(part => part.Value);
        }

        if (exit.Result is Term result)
        {
            return function.ReturnType.Kind == TypeKind.Pointer || function.SourceReturnType?.Kind == SourceTypeKind.Struct ? [result] : [];
        }

        return exit.State.Exception is not null || executor.Current.Caller is not null
            ? []
            : exit.State.ObjectsTagged(MemoryObject.NearTag)
            .Where(block => block.Base is Variable { Meaning: Parameter place } && place.Traits.HasFlag(ParameterTraits.Result))
            .SelectMany(block => block.Cells.Where(cell => !cell.IsSpan).Select(cell => cell.Value));
    }

    private static Event Leaving(Executor executor, State state, Instruction at) =>
        executor.EventOf(state, new Use(state.Exception is null ? EventKind.Returned : EventKind.Raised, at, null));
}
