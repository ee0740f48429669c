using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Execution;

// Calls: of models, of unknown code, and of a body in the caller's own state.
public sealed partial class Executor
{
    /// <summary>Calls a function, or through a pointer.</summary>
    public void Dispatch(CallSite site, List<State> results)
    {
        if (site.Callee is not null)
        {
            Call(site, results);
            return;
        }

        Call call = site.Call;
        Term target = Evaluate(site.State, call.Callee);
        if (CheckAccess(site.State, target, Terms.Zero, new Use(EventKind.Used, call, call.Callee), out _))
        {
            int first = results.Count;
            _policy.CallUnresolved(site, target, results);
            if (VirtualCalls.IsDelete(CurrentBlock, call))
            {
                results.RemoveAll(result => results.IndexOf(result) >= first && !FreeObject(result, site));
            }
        }
    }

    /// <summary>Calls a function whose identity is known.</summary>
    public void Call(CallSite site, List<State> results)
    {
        if (Models.Find(site.Callee!) is Model model)
        {
            model.Apply(this, site, results);
        }
        else if (site.Callee!.IsDefined && !site.Callee.Traits.HasFlag(FunctionTraits.Coroutine))
        {
            _policy.CallDefined(site, results);
        }
        else
        {
            CallUnknown(site, results);
        }
    }

    /// <summary>The result is fresh, and what the arguments reach has fresh contents and is no leak.</summary>
    public void CallUnknown(CallSite site, List<State> results)
    {
        State state = site.State;
        FunctionTraits traits = site.Call.Traits | (site.Callee?.Traits ?? FunctionTraits.None);
        state.Doubts |= Doubts.UnknownCode;
        Library.DisturbErrno(state);
        List<int> printed = Effects.PrintedStrings(new ModelCall(this, site));
        List<int> numbers = Effects.PrintedNumbers(new ModelCall(this, site));
        for (int index = 0; index < site.Arguments.Length; index++)
        {
            if (!numbers.Contains(index) && !PassToUnknown(site, index, traits, isPrinted: printed.Contains(index)))
            {
                return;
            }
        }

        if (traits.HasFlag(FunctionTraits.NoReturn))
        {
            _policy.Stop(state, site.Call);
            return;
        }

        AnnotatedCalls.AddNullResult(this, site, results);
        Term result = Symbols.Next(VariableKind.Unknown, site.Call.Type);
        if (site.Callee?.AllocationSize is AllocationSize size && Math.Max(size.Size, size.Count ?? 0) < site.Arguments.Length)
        {
            Term bytes =
                Terms.Apply(Operator.Multiply, site.Arguments[size.Size], size.Count is int count ? site.Arguments[count] : Terms.One);
            state.Put(new MemoryObject(result, result) { Size = bytes, Created = EventOf(state, site.UseOf(-1, EventKind.Allocated)) });
        }

        if (!traits.HasFlag(FunctionTraits.ReturnsNonNull) || Assume(state, Terms.IsNonZero(result), site.Call, stated: false))
        {
            Set(state, site.Call, result);
            results.Add(state);
        }
    }

    /// <summary>
    /// Runs the callee's body from this very state, which sees aliases and known function pointers that a summary cannot.
    /// </summary>
    public void Inline(CallSite site, List<State> results)
    {
        Activation caller = Current;
        Activation callee = Run(Program.LayoutOf(site.Callee!), site.State, site.Arguments, site);
        foreach (Exit exit in callee.Exits)
        {
            _current = callee;
            EndStack(exit);
            _current = caller;
            exit.State.ReturnTo(site.State);
            Set(exit.State, site.Call, exit.Result ?? Terms.Fresh(VariableKind.Unknown, ValueSet.OfWidth(site.Call.Type.Bits)));
            results.Add(exit.State);
        }
    }

    /// <summary>Ends the stack blocks of the activation that the exit leaves.</summary>
    public void EndStack(Exit exit)
    {
        foreach (Variable address in Current.StackBlocks)
        {
            if (Memory.ObjectAt(exit.State, address).Lifetime == Lifetime.Live)
            {
                EndScope(exit.State, address, exit.At);
            }
        }
    }

    public void Stop(State state, Instruction at) => _policy.Stop(state, at);

    private bool PassToUnknown(CallSite site, int index, FunctionTraits traits, bool isPrinted)
    {
        State state = site.State;
        Term argument = site.Arguments[index];
        if (state.Holds.Length > 0 && UseIndex.Original(site.Call.Arguments[index]) is Offset { SelectsField: true } or SymbolAddress)
        {
            Resources.LoseLock(state, argument);
        }

        Address address = Memory.Resolve(state, argument);
        bool isFreed = address.Base is not null && Memory.ObjectAt(state, address.Base).Lifetime == Lifetime.Freed;
        bool byValue = site.TraitsOf(index).HasFlag(ParameterTraits.ByValue);
        bool isOnlyRead = address.Base is not null && (isPrinted || Prototypes.OnlyReads(site.Call, index));
        bool mustBeValid = byValue || (isFreed && isOnlyRead && !IsNull(state, address.Base!))
            || site.TraitsOf(index).HasFlag(ParameterTraits.NonNull);
        if (mustBeValid && !CheckAccess(state, argument, Terms.Zero, site.UseOf(index, isFreed ? EventKind.Used : EventKind.Read), out _))
        {
            return false;
        }

        if (byValue && address.Base is not null)
        {
            foreach (Term held in Memory.ValuesIn(Memory.ObjectAt(state, address.Base)).Where(held => held != address.Base).ToList())
            {
                Memory.Overwrite(state, held);
            }
        }
        else if (isOnlyRead)
        {
            NoteOptionalRead(state, argument, site.UseOf(index, EventKind.Used));
        }
        else if (!traits.HasFlag(FunctionTraits.ReadOnly) && address is { Base: not null, Index: null }
            && Prototypes.MemberPassed(site.Call, index, Current.Function.Module.Language) is Offset member)
        {
            OverwriteMember(state, address, member);
        }
        else if (!traits.HasFlag(FunctionTraits.ReadOnly))
        {
            Memory.Overwrite(state, argument);
        }
        else if (site.Call.Type.Kind == TypeKind.Pointer)
        {
            Memory.Escape(state, argument);
        }

        return true;
    }

    /// <summary>The member and what it points at get unknown contents. The struct round it is only no leak.</summary>
    private void OverwriteMember(State state, Address address, Offset member)
    {
        List<Term> held = [.. Memory.ObjectAt(state, address.Base!).Cells
            .Where(cell => !cell.IsSpan && cell.End > address.Offset && cell.Offset < address.Offset + member.TargetBytes)
            .Select(cell => cell.Value)];
        foreach (long offset in CppTypes.PointerOffsets(member))
        {
            held.Add(Memory.Read(state, address with { Offset = address.Offset + offset }, PointerBytes));
            held[^1].IsPointer |= held[^1] is Content;
        }

        // A short string or an empty list points into itself.
        bool IsWithin(Address target) =>
            target.Base == address.Base && target.Offset >= address.Offset && target.Offset <= address.Offset + member.TargetBytes;
        held.FindAll(value => !IsWithin(Memory.Resolve(state, value))).ForEach(value => Memory.Overwrite(state, value));
        Memory.Forget(state, address, member.TargetBytes);
        Memory.Expose(state, address.Base!, Exposure.Escaped);
    }

    private List<State> RunCall(Block block, Call call, List<State> states)
    {
        List<State> results = new(states.Count);
        foreach (State state in states)
        {
            Symbols.BeginPath();
            StartCall(state, call, results);
        }

        List<State> thrown = results.FindAll(state => state.Exception is not null);
        results.RemoveAll(state => state.Exception is not null);
        if (results.Count > states.Count)
        {
            _policy.Reduce(results, Current.Layout.LiveAfter(call));
        }

        if (block.Terminator is AfterCall && block.Body[^1] == call)
        {
            results.AddRange(thrown);
        }
        else
        {
            Current.Exits.AddRange(thrown.Select(state => new Exit(state, call, null, [])));
        }

        return results;
    }

    private void StartCall(State state, Call call, List<State> results)
    {
        if (Prepare(state, call) is CallSite site && BeginCall(site, results))
        {
            _policy.Call(this, site, results);
        }
    }

    /// <summary>Evaluates a call's target and arguments without calling. Null if an argument is at fault.</summary>
    public CallSite? Prepare(State state, Call call)
    {
        var arguments = new Term[call.Arguments.Length];
        Term target = Evaluate(state, call.Callee);
        var site = new CallSite(state, call, FunctionAt(state, target), arguments);
        for (int index = 0; index < arguments.Length; index++)
        {
            arguments[index] = Assigned(state, call.Arguments[index], call);
            bool mustBeDefined = arguments[index].UndefinedBits != 0 && site.TraitsOf(index).HasFlag(ParameterTraits.Defined);
            if (mustBeDefined && !CheckDefined(state, arguments[index], site.UseOf(index, EventKind.Used)))
            {
                return null;
            }
        }

        return site;
    }

    /// <summary>Does what comes before any callee: false if the call itself is at fault. Adds the path on which it throws unseen.</summary>
    public bool BeginCall(CallSite site, List<State> thrown)
    {
        // Calling a member function needs an object, even if the body does not touch it.
        if (site.Callee is { IsDefined: true, Parameters: [{ Name: "this" }, ..], Module.Language: SourceLanguage.Cpp }
            && site.Arguments.Length > 0 && !LinkedProgram.IsSystemCode(site.Callee)
            && !site.Callee.SourceName.Contains('~', StringComparison.Ordinal)
            && !CheckAccess(site.State, site.Arguments[0], Terms.Zero, site.UseOf(0, EventKind.Used), out _))
        {
            return false;
        }

        if (!AnnotatedCalls.Begin(this, site))
        {
            return false;
        }

        GuessException(site, thrown);
        return true;
    }

    /// <summary>Frees the whole block, as a pointer to a base class may point into it.</summary>
    private bool FreeObject(State state, CallSite site) =>
        Memory.Resolve(state, site.Arguments[0]) is not { Base: Term start, Index: null } address
        || (address.Offset != 0 && start is not Variable { IsAddress: true })
        || Free(state, start, null, site.UseOf(0, EventKind.Freed));

    public Function? FunctionAt(State state, Term pointer) =>
        Memory.Resolve(state, pointer) is { Base: Variable { Meaning: Function function }, Index: null, Offset: 0 } ? function : null;
}
