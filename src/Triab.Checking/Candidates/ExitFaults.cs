using Triab.Checking.Ranking;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Candidates;

/// <summary>The faults that one path shows as it leaves the running function.</summary>
internal static class ExitFaults
{
    /// <summary>A result that points at a local, or into a container that has been destroyed.</summary>
    public static IEnumerable<Fault> InResult(Executor executor, Exit exit)
    {
        (State state, Function function) = (exit.State, executor.Current.Function);
        if (exit.Result is Term result && function.ReturnType.Kind == TypeKind.Pointer
            && executor.Memory.Resolve(state, result).Base is Variable local && executor.Current.StackBlocks.Contains(local))
        {
            yield return new Fault(Rule.UseAfterScope, Leaving(executor, state, exit.At), local) { Block = executor.Memory.ObjectAt(state, local) };
        }
        else if (exit.Result is Term stale && function.ReturnType.Kind == TypeKind.Pointer
            && executor.Memory.Resolve(state, stale).Base is Variable { Role: VariableKind.Stack } ended
            && executor.Memory.ObjectAt(state, ended) is { Lifetime: Lifetime.OutOfScope } block)
        {
            yield return new Fault(Rule.UseAfterScope, Leaving(executor, state, exit.At), ended) { Block = block };
        }

        if (function.Module.Language == SourceLanguage.Cpp && CppFaults.DestroyedStorageIn(executor, exit) is MemoryObject storage)
        {
            yield return new Fault(Rule.UseAfterFree, Leaving(executor, state, exit.At), storage.Base) { Block = storage, Origin = storage.Ended };
        }
    }

    /// <summary>The heap blocks that nothing holds any more. The variables of a .tri program are its result.</summary>
    public static List<MemoryObject> Lost(Executor executor, Exit exit)
    {
        Activation leaving = executor.Current;
        IEnumerable<Term> kept = leaving.Function.Name == "main" ? exit.FinalValues : [];
        IEnumerable<MemoryObject> callersLocals = leaving.Caller?.StackBlocks.Select(local => executor.Memory.ObjectAt(exit.State, local)) ?? [];
        return Reachability.Leaks(
            exit.State, [.. kept, .. new[] { exit.Result, exit.State.Exception }.OfType<Term>(), .. callersLocals.SelectMany(Memory.ValuesIn)]);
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

    private static Event Leaving(Executor executor, State state, Instruction at) =>
        executor.EventOf(state, new Use(state.Exception is null ? EventKind.Returned : EventKind.Raised, at, null));
}
