using Triab.Checking;
using Triab.Checking.Ownership;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>Performs the calls that leave the program as they will happen in the witness, and notes what each stub must do.</summary>
internal sealed class Surroundings(Executor executor, Control control, Goal goal, Custody custody)
{
    private readonly RealLibrary _real = new(executor);
    private readonly ErrorNumber _errno = new(executor);
    private Term? _thrownType;

    /// <param name="pointer">The value that is called.</param>
    /// <param name="isWaypoint">The finding's trace names this call, so a failure here is no detour.</param>
    public List<State> Call(CallSite site, Term pointer, bool isWaypoint)
    {
        List<State> results = [];
        executor.Library.FollowsErrno = false;
        executor.Resources.FollowsHandles = Ledger.IsNeededFor(goal.Finding);
        site.State.Doubts = Doubts.None;
        site.State.AllocationFailed = false;
        if (site.Callee?.Name == ErrorNumber.Locator)
        {
            executor.Set(site.State, site.Call, _errno.Address);
            results.Add(site.State);
        }
        else if (site.Callee is Function callee && (callee.IsDefined || Library.RunsForReal(callee)))
        {
            CallReal(site, isWaypoint, results);
        }
        else if (site.Callee is not null && executor.Models.Find(site.Callee) is not null)
        {
            CallModelledStub(site, results);
        }
        else if (site.Callee is null || !Library.OpensFiles(site.Callee))
        {
            CallStub(site, site.Callee ?? (object)pointer, results);
        }

        return results;
    }

    private Term? ResultOf(State state, Call call) =>
        call.Type.Kind == TypeKind.Void || state.Exception is not null || executor.Current.Layout.RegisterOf(call) < 0
            ? null
            : executor.ValueOf(state, call);

    private void CallReal(CallSite site, bool isWaypoint, List<State> results)
    {
        State before = site.State.Fork();
        if (_real.TryCall(site, results))
        {
            return;
        }

        if (site is { Callee.Name: "strndup", Arguments.Length: 2 })
        {
            _real.Prefixes(site).ForEach(prefix => CopyPrefix(prefix.Site, prefix.Length, before, results));
        }
        else
        {
            executor.Call(site, results);
        }

        results.RemoveAll(state => state.Exception is not null && (state.AllocationFailed || state.Doubts.HasFlag(Doubts.UnknownResult)));
        results.RemoveAll(state => state.AllocationFailed ? !Library.IsAllocator(site.Callee!) : !FitsInMemory(state, before, site.Call));
        foreach (State state in results)
        {
            if (Library.IsAllocator(site.Callee!))
            {
                Trail.Add(
                    state, new OutsideCall(site.Callee!, site.Call, site.Arguments, null) { RunsOutOfMemory = state.AllocationFailed });
            }

            if (site.Callee!.Name == "strdup" && NewBlocks(state, before) is [MemoryObject copy]
                && executor.Memory.Resolve(state, site.Arguments[0]) is { Base: not null, Index: null } text)
            {
                long bytes = copy.Size is Number known ? known.Constant : WitnessPolicy.LargestBlock;
                executor.Memory.Cut(state, text, bytes).ForEach(cell => executor.Memory.WriteCell(state, copy.Base, cell));
            }

            if (state.AllocationFailed)
            {
                _errno.Set(state, executor.Terms.Number(ErrorNumber.OutOfMemory));
            }

            if (state.AllocationFailed && !isWaypoint)
            {
                Trail.AddDemerit(state);
            }

            if (state.Doubts.HasFlag(Doubts.UnknownResult))
            {
                Trail.AddGuess(state);
            }
        }
    }

    private void CopyPrefix(CallSite site, int length, State before, List<State> results)
    {
        int first = results.Count;
        executor.Call(site, results);
        foreach (State state in results[first..])
        {
            if (NewBlocks(state, before) is [MemoryObject copy])
            {
                state.Put(copy with { Size = executor.Terms.Number(length + 1), Backing = executor.Terms.Zero });
                Address text = executor.Memory.Resolve(state, site.Arguments[0]);
                executor.Memory.Copy(state, new Address(copy.Base, null, 0), text, executor.Terms.Number(length), length);
            }
        }
    }

    private static List<MemoryObject> NewBlocks(State state, State before) =>
        state.ObjectsTagged(MemoryObject.ResourceTag).FindAll(block => block.IsAllocation && before.Objects.Find(block.Base) is null);

    // A real allocator refuses a huge block, and frees one that is resized to nothing.
    private bool FitsInMemory(State state, State before, Call call)
    {
        bool Bound(Term size, long min, long max) =>
            executor.Assume(state, executor.Terms.In(size, ValueSet.Between(min, max)), call, stated: false);
        return NewBlocks(state, before).Select(block => block.Size).OfType<Term>()
            .All(size => Bound(size, 1, WitnessPolicy.LargestBlock) || Bound(size, 0, 512 * WitnessPolicy.LargestBlock));
    }

    /// <summary>The model says what the function does to memory, and the stub is to do the same.</summary>
    private void CallModelledStub(CallSite site, List<State> results)
    {
        State before = site.State.Fork();
        executor.Call(site, results);
        foreach (State state in results)
        {
            List<MemoryObject> made = NewBlocks(state, before);
            List<Output> outputs = [];
            for (int argument = 0; argument < site.Arguments.Length; argument++)
            {
                if (executor.Memory.Resolve(state, site.Arguments[argument]) is { Base: Term start, Index: null } address
                    && site.Call.Arguments[argument].Type.Kind == TypeKind.Pointer)
                {
                    MemoryObject block = executor.Memory.ObjectAt(state, start);
                    foreach (Cell cell in block.Cells.Except(executor.Memory.ObjectAt(before, start).Cells)
                        .Where(cell => cell.Offset == address.Offset || Ledger.IsDescriptor(cell.Value)))
                    {
                        if (cell.Value is Variable)
                        {
                            outputs.Add(OutputOf(argument, cell, address, block));
                        }
                        else if (executor.Terms.Subtract(cell.Value, site.Arguments[0]) is Variable distance)
                        {
                            outputs.Add(OutputOf(argument, cell with { Value = distance }, address, block) with { IsWithinFirst = true });
                        }
                    }
                }
            }

            Term? result = ResultOf(state, site.Call)
                ?? made.Find(block => Ledger.IsDescriptor(block.Base) ? outputs.Count == 0 : site.Call.Type.Kind == TypeKind.Pointer)?.Base;
            Note(state, new OutsideCall(site.Callee!, site.Call, site.Arguments, result) { Outputs = outputs, Allocations = made });
        }
    }

    /// <summary>Unknown code keeps its arguments and fills in what is undefined. On a second path it also replaces numbers.</summary>
    private void CallStub(CallSite site, object callee, List<State> results)
    {
        FunctionTraits traits = site.Call.Traits | (site.Callee?.Traits ?? FunctionTraits.None);
        if (traits.HasFlag(FunctionTraits.NoReturn) || !CheckArguments(site))
        {
            return;
        }

        if (goal.StatesThrow(site.Call))
        {
            State thrown = site.State.Fork();
            _thrownType ??= executor.Symbols.AddressOf(new Global(goal.Root.Module, "_ZTISt13runtime_error", Linkage.Internal));
            thrown.Exception = _thrownType;
            Array.ForEach(site.Arguments, argument => executor.Memory.Escape(thrown, argument));
            Trail.Add(thrown, new OutsideCall(callee, site.Call, site.Arguments, null) { Throws = true });
            results.Add(thrown);
        }

        Term? result = site.Call.Type.Kind == TypeKind.Void ? null : executor.Symbols.Next(VariableKind.Unknown, site.Call.Type);
        if (site.Callee?.AllocationSize is AllocationSize size && Math.Max(size.Size, size.Count ?? 0) < site.Arguments.Length)
        {
            Term count = size.Count is int index ? site.Arguments[index] : executor.Terms.One;
            Term bytes = executor.Terms.Apply(Operator.Multiply, site.Arguments[size.Size], count);
            result = executor.Allocate(site.State, bytes, family: null, zeroed: true, site.UseOf(-1, EventKind.Allocated));
            executor.Memory.Escape(site.State, result);
        }

        List<int> borrowed = BorrowedBy(site);
        MemoryObject? made = goal.Finding.Rule == Rule.MemoryLeak && goal.LeaksBlockFrom(site.Call)
            && result is not Variable { Role: VariableKind.Allocation }
            ? NewBlock(site)
            : null;
        result = made is not null && site.Call.Type.Kind == TypeKind.Pointer ? made.Base : result;
        int gentleOutputs = 0;
        foreach (bool replaces in (bool[])[false, true])
        {
            State state = site.State.Fork();
            List<Output> outputs = [];
            for (int argument = 0; argument < site.Arguments.Length && !traits.HasFlag(FunctionTraits.ReadOnly); argument++)
            {
                if (site.Call.Arguments[argument].Type.Kind == TypeKind.Pointer
                    && !site.TraitsOf(argument).HasFlag(ParameterTraits.ByValue))
                {
                    Overwrite(state, argument, site.Arguments[argument], replaces, outputs);
                }

                if (!borrowed.Contains(argument))
                {
                    executor.Memory.Escape(state, site.Arguments[argument]);
                }
            }

            if (made is not null && result != made.Base)
            {
                StoreInLocal(site with { State = state }, made, outputs);
            }

            if (replaces && outputs.Count == gentleOutputs)
            {
                return;
            }

            gentleOutputs = outputs.Count;
            if (replaces)
            {
                Trail.AddDemerit(state);
            }

            if (result is not null)
            {
                executor.Set(state, site.Call, result);
            }

            Note(state, new OutsideCall(callee, site.Call, site.Arguments, result)
            {
                Outputs = outputs,
                Borrowed = borrowed,
                Allocations = made is null ? [] : [made],
            });
            results.Add(state);
        }
    }

    private List<int> BorrowedBy(CallSite site)
    {
        List<int> printed = Effects.PrintedStrings(new ModelCall(executor, site));
        bool IsBorrowed(int argument) => printed.Contains(argument) || Prototypes.OnlyReads(site.Call, argument)
            || custody.Lends(site.Call, argument) || (goal.LeaksBlockFrom(site.Call) && site.Call.Arguments[argument] is StackSlot);
        return goal.Rule == Rule.MemoryLeak ? [.. Enumerable.Range(0, site.Arguments.Length).Where(IsBorrowed)] : [];
    }

    private MemoryObject NewBlock(CallSite site)
    {
        Variable address = executor.Allocate(site.State, size: null, Families.Malloc, zeroed: true, site.UseOf(-1, EventKind.Allocated));
        return executor.Memory.ObjectAt(site.State, address);
    }

    /// <summary>Puts a block in the first local whose address the stub gets, if that is a pointer or has one as a field.</summary>
    private void StoreInLocal(CallSite site, MemoryObject made, List<Output> outputs)
    {
        for (int argument = 0; argument < site.Arguments.Length; argument++)
        {
            SourceType? type = (site.Call.Arguments[argument] as StackSlot)?.Variable?.Type;
            long? offset = type?.Kind == SourceTypeKind.Pointer
                ? 0
                : type?.Fields.FirstOrDefault(field => field.Type?.Kind == SourceTypeKind.Pointer)?.BitOffset / 8;
            if (offset is not null)
            {
                var cell = new Cell(offset.Value, executor.PointerBytes, made.Base, IsSpan: false);
                executor.Memory.WriteCell(site.State, site.Arguments[argument], cell);
                outputs.Add(new Output(argument, cell));
                return;
            }
        }

        executor.Memory.Escape(site.State, made.Base);
    }

    private bool CheckArguments(CallSite site) => Enumerable.Range(0, site.Arguments.Length).All(argument =>
        !(site.TraitsOf(argument).HasFlag(ParameterTraits.NonNull) || IsReadAfterFree(site, argument))
        || executor.CheckAccess(site.State, site.Arguments[argument], executor.Terms.Zero, site.UseOf(argument, EventKind.Used), out _));

    private bool IsReadAfterFree(CallSite site, int argument) => goal.Rule == Rule.UseAfterFree
        && executor.Memory.Resolve(site.State, site.Arguments[argument]).Base is Term start
        && site.State.Objects.Find(start) is { Lifetime: Lifetime.Freed } && Prototypes.OnlyReads(site.Call, argument);

    private void Overwrite(State state, int argument, Term pointer, bool replaces, List<Output> outputs)
    {
        if (executor.Memory.Resolve(state, pointer) is not { Base: Term start, Index: null } address
            || start is Variable { Meaning: Function }
            || Contents.ConstantAt(start) is not null || executor.IsNull(state, start)
            || executor.Memory.ObjectAt(state, start) is not { Lifetime: Lifetime.Live } block)
        {
            return;
        }

        long end = block.Size is Number size ? size.Constant : Cell.Endless;
        foreach (Cell piece in executor.Memory.Contents.Pieces(block, address.Offset, end))
        {
            bool holdsPointer = !piece.IsSpan && executor.Memory.PointersIn(piece.Value).Length > 0;
            if (piece.Value.UndefinedBits != 0 || (replaces && !holdsPointer))
            {
                Cell fresh = piece with { Value = executor.Terms.Fresh(VariableKind.Unknown, ValueSet.All), IsSpan = true };
                executor.Memory.WriteCell(state, start, fresh);
                outputs.Add(OutputOf(argument, fresh, address, block));
            }
        }
    }

    private static Output OutputOf(int argument, Cell cell, Address address, MemoryObject block)
    {
        long bytes = block.Size is Number size ? Math.Min(cell.Bytes, size.Constant - cell.Offset) : cell.Bytes;
        return new Output(argument, cell with { Offset = cell.Offset - address.Offset, Bytes = bytes });
    }

    private void Note(State state, OutsideCall call)
    {
        if (call.Result is not null && call.Call.Type.Kind is TypeKind.Integer or TypeKind.Pointer && !call.Arguments.Contains(call.Result))
        {
            control.Script(call.Result is Operation { Operator: Operator.Wrap } wrap ? wrap.Left : call.Result);
        }

        foreach (Output output in call.Outputs)
        {
            control.Script(output.Cell.Value);
        }

        Trail.Add(state, call with { Errno = _errno.AfterStub(state, call, control) });
    }
}
