using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

/// <summary>One step of a model. False ends the path: in a fault that has been reported, or because the outcome cannot happen.</summary>
public delegate bool Effect(ModelCall call);

/// <summary>What a library function does: steps that always happen, then one of its outcomes. Each outcome forks the path.</summary>
public sealed record Model(Effect[] Always, Effect[][] Outcomes)
{
    /// <summary>The row that it interprets. A member of the C++ library has none.</summary>
    public LibraryFunction? Row { get; init; }

    /// <summary>True for an allocator or deallocator, whose role a pointer to it can play.</summary>
    public bool ManagesMemory { get; init; }

    /// <summary>The argument that it frees, if that is all that it is for.</summary>
    public int? Releases { get; init; }

    /// <summary>The argument that it frees to make its result, as <c>realloc</c> does.</summary>
    public int? Replaces { get; init; }

    public LibraryRole Role => new(ManagesMemory && Releases is null, Releases ?? Replaces);

    public Model Outcome(params Effect[] effects) => this with { Outcomes = [.. Outcomes, effects] };

    public void Apply(Executor executor, CallSite site, List<State> results)
    {
        var shared = new ModelCall(executor, site);
        shared.Receipt = Row is not null && shared.Receives(Row) ? executor.EventOf(site.State, site.UseOf(-1, EventKind.Received)) : null;
        if (!shared.Run(Always))
        {
            return;
        }

        if (Outcomes.Length == 0 || shared.IsOver)
        {
            shared.Finish(results);
            return;
        }

        foreach (Effect[] outcome in Outcomes)
        {
            var call = new ModelCall(executor, shared.Site with { State = site.State.Fork() })
            {
                Result = shared.Result,
                ResultPlace = shared.ResultPlace,
                Receipt = shared.Receipt,
            };
            if (call.Run(outcome))
            {
                call.Finish(results);
            }
        }
    }
}

/// <summary>One path through a model.</summary>
public sealed class ModelCall(Executor executor, CallSite site)
{
    public Executor Executor { get; } = executor;

    public CallSite Site { get; internal set; } = site;

    public State State => Site.State;

    public TermFactory Terms => Executor.Terms;

    public Memory Memory => Executor.Memory;

    /// <summary>Left null, the result is unknown.</summary>
    public Term? Result { get; set; }

    /// <summary>Where the target wants a result of one word stored, if not in a register.</summary>
    public Term? ResultPlace { get; set; }

    /// <summary>Set for a call whose unknown results come from outside the program.</summary>
    public Event? Receipt { get; set; }

    /// <summary>The call has returned or thrown, so no later step or outcome applies.</summary>
    public bool IsOver { get; set; }

    /// <summary>The target's <c>PTRDIFF_MAX</c>.</summary>
    public long LargestObject => Terms.ValidPointers.Max;

    /// <summary>A bound on lengths that leaves room to add to them without wrapping.</summary>
    public long LongestLength => Math.Min(Cell.Endless, LargestObject / 2);

    /// <summary>Old C may call a function with too few arguments; the missing ones are unknown.</summary>
    public Term this[int argument] => argument < Site.Arguments.Length ? Site.Arguments[argument] : Unknown(ValueSet.All);

    public Variable Unknown(ValueSet range) => Executor.Symbols.Next(VariableKind.Unknown, range, Receipt);

    public ValueSet ValuesOf(Term term) => Executor.Solver.ValuesOf(State.Condition, term);

    public Address AddressOf(int argument) => Memory.Resolve(State, this[argument]);

    /// <summary>States what the library guarantees.</summary>
    public bool Guarantee(Term condition) => Executor.Assume(State, condition, Site.Call, stated: false);

    public bool Access(int argument, Term bytes, EventKind kind) =>
        Executor.CheckAccess(State, this[argument], bytes, Site.UseOf(argument, kind), out _);

    /// <summary>For the size that a caller gives of its buffer. The largest values say that the caller does not know it.</summary>
    public void MayAccess(int argument, Term bytes, EventKind kind)
    {
        if (bytes is not Number { Constant: < 0 or >= int.MaxValue })
        {
            Executor.MayAccess(State, this[argument], bytes, Site.UseOf(argument, kind));
        }
    }

    /// <summary>The most bytes that a write of unknown length can cover: the array field that the argument points into, if any.</summary>
    public long RoomAt(int argument)
    {
        Value? pointer = argument < Site.Call.Arguments.Length ? Site.Call.Arguments[argument] : null;
        while (pointer is Offset { SelectsField: false, Base: Offset inner })
        {
            pointer = inner;
        }

        // A short array may be a flexible one in the old style.
        return pointer is Offset { SelectsField: true, TargetBytes: > 8 } field ? field.TargetBytes : Cell.Endless;
    }

    internal bool Receives(LibraryFunction row) => row.Receives
        || (row.Parses is int text && Memory.KnownStringLength(State, AddressOf(text)) is Term length && Executor.Outside.Includes(length));

    internal bool Run(Effect[] steps) => Array.TrueForAll(steps, step => IsOver || step(this));

    internal void Finish(List<State> results)
    {
        IrType type = Site.Call.Type;
        if (ResultPlace is not null)
        {
            Term word = Result ?? Executor.Symbols.Next(VariableKind.Unknown, IrType.Pointer(Terms.PointerBits));
            Memory.Write(State, Memory.Resolve(State, ResultPlace), Executor.PointerBytes, word);
        }
        else if (type.Kind != TypeKind.Void)
        {
            Term result = Result ?? Executor.Symbols.Next(VariableKind.Unknown, type, Receipt);
            Executor.Set(State, Site.Call, result is Bundle || type.Kind == TypeKind.Pointer ? result : Terms.Wrap(result, type.Bits));
        }

        results.Add(State);
    }
}
