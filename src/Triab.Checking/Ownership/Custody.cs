using Triab.Checking.Summaries;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Ownership;

/// <summary>Keeps a function's <see cref="Temporaries"/> in sight across the calls that would make a path lose track of them.</summary>
public sealed class Custody
{
    private readonly Executor _executor;
    private readonly Func<Function, Summary?> _summaryOf;
    private readonly Temporaries _temporaries;
    private readonly Dictionary<Term, StackSlot> _assumedIn = [];

    public Custody(Executor executor, Temporaries temporaries, Func<Function, Summary?> summaryOf) =>
        (_executor, _temporaries, _summaryOf) = (executor, temporaries, summaryOf);

    /// <summary>True if the function frees an argument after the call.</summary>
    public bool Lends(Call call, int argument) => _temporaries.LentTo(call).Contains(argument);

    /// <summary>Makes a call of the function itself.</summary>
    public void Call(CallSite site, List<State> results)
    {
        GiveUpAssumedBlocks(site);
        foreach ((LocalField field, Call filler) in _temporaries.HeldAcross(site.Call))
        {
            // A call that is given the filler's result is how the function learns whether that failed.
            if (!PointerFates.SourcesOf(site.Call.Operands[1..]).Contains(filler))
            {
                AssumeBlockIn(site.State, field, filler);
            }
        }

        List<Term> lent = [.. _temporaries.LentTo(site.Call)
            .Select(argument => _executor.Memory.Resolve(site.State, site.Arguments[argument]).Base)
            .OfType<Term>().Where(start => site.State.Objects.Find(start) is { IsOwned: true })];
        int first = results.Count;
        _executor.Dispatch(site, results);
        List<State> returned = results[first..];
        foreach (Term start in lent.Where(start => IsOnlyBorrowed(site, start, returned)))
        {
            foreach (State state in returned)
            {
                if (state.Objects.Find(start) is { Lifetime: Lifetime.Live, IsOwned: false } block)
                {
                    state.Put(block with { Exposure = Exposure.ContentsEscaped });
                }
            }
        }

        if (_executor.IsUsed(site.Call) && GivesOwnedBlock(site))
        {
            returned.ForEach(state => AssumeNewResult(site, state, results));
        }
        else if (_executor.IsUsed(site.Call) && GivesOwnedDescriptor(site))
        {
            returned.ForEach(state => AssumeNewDescriptor(site, state, results));
        }
    }

    private static bool IsOutOfSight(Term value) => value is { IsLeaf: true, Sources: Sources.Unknown or Sources.Forgotten };

    // A function that looks an element up, and later unlinks and frees it, does not own it in between.
    private bool GivesOwnedBlock(CallSite site)
    {
        Care care = _temporaries.CareOf(site.Call);
        if (care == Care.None || site.Callee is not Function callee || site.Call.Type.Kind != TypeKind.Pointer)
        {
            return false;
        }

        if (callee.Traits.HasFlag(FunctionTraits.ReturnsFresh) || callee.AllocationSize is not null
            || callee.SourceReturnType?.Element is { Bytes: 1, IsConst: false, Kind: not SourceTypeKind.Struct })
        {
            return true;
        }

        if (callee.IsDefined && _summaryOf(callee) is Summary summary)
        {
            // What it has told through a local would no longer go with its result.
            return !summary.MayKeepResult && !Array.Exists(site.Call.Operands, argument => PointerFates.Strip(argument) is StackSlot)
                && Array.Exists(summary.Outcomes, outcome => outcome.Transfers.Result == Transfer.Fresh);
        }

        // Where both ends are out of sight, the callee must have been given nothing to look the block up in.
        bool MayBeSearched(int argument) =>
            site.Call.Arguments[argument].Type.Kind == TypeKind.Pointer && !Prototypes.OnlyReads(site.Call, argument);
        return care == Care.OnOtherExitsToo || (care == Care.Presumed && !Enumerable.Range(0, site.Arguments.Length).Any(MayBeSearched));
    }

    // A function with a model or a summary has said whether it opens anything, unless that summary forgot its result.
    private bool GivesOwnedDescriptor(CallSite site) =>
        site.Call.Type == IrType.Integer(32) && _temporaries.CareOf(site.Call) > Care.Presumed && _executor.Resources.FollowsHandles
        && site.Callee is Function callee && _executor.Models.Find(callee) is null
        && (!callee.IsDefined || _summaryOf(callee) is not { MayKeepResult: true });

    private void AssumeNewDescriptor(CallSite site, State state, List<State> results)
    {
        Term result = state[_executor.Current.Layout.RegisterOf(site.Call)];
        if (state.Exception is not null || result is not Variable || !IsOutOfSight(result)
            || _executor.Solver.ValuesOf(state.Condition, result) is not { Max: >= TermFactory.LowestHandle } values)
        {
            return;
        }

        if (values.Min < 0)
        {
            State failed = state.Fork();
            _executor.Assume(failed, _executor.Terms.Less(result, _executor.Terms.Zero, signed: true), site.Call, stated: false);
            results.Add(failed);
        }

        state.Doubts |= Doubts.UnknownResult;
        Use opened = site.UseOf(-1, EventKind.Allocated);
        string family = Families.Handle(Families.Descriptor);
        _executor.Set(state, site.Call, _executor.Resources.Open(state, family, Resources.NumbersOf(site.Call.Type), size: null, opened));
    }

    /// <summary>False if the callee's result may tell the function that the block has been taken over.</summary>
    private bool IsOnlyBorrowed(CallSite site, Term start, List<State> returned) =>
        !_executor.IsUsed(site.Call)
        || (!returned.Exists(state => state.Objects.Find(start) is { IsOwned: true })
            && (_temporaries.EarlyExitsFail || site.Call.Type.Kind == TypeKind.Pointer));

    private void AssumeNewResult(CallSite site, State state, List<State> results)
    {
        Term result = state[_executor.Current.Layout.RegisterOf(site.Call)];
        if (state.Exception is not null || !IsOutOfSight(result) || _executor.IsNull(state, result))
        {
            return;
        }

        if (_executor.Solver.ValuesOf(state.Condition, result).Contains(0))
        {
            State failed = state.Fork();
            Event failure = _executor.EventOf(failed, site.UseOf(-1, EventKind.Failed) with { IsSpeculative = true });
            failed.Doubts |= Doubts.UnknownResult;
            _executor.Set(failed, site.Call, _executor.Terms.Number(0, failure));
            results.Add(failed);
        }

        Term? size = state.Objects.Find(result)?.Size;
        _executor.Set(state, site.Call, AssumeBlock(state, size, site.UseOf(-1, EventKind.Allocated)));
    }

    // By the time of the next call, the function has seen whether the one that fills the local failed.
    private void AssumeBlockIn(State state, LocalField field, Call filler)
    {
        Address address = _executor.Current.Locals.GetValueOrDefault(field.Slot) is Variable slot ? new(slot, null, field.Offset) : default;
        if (address.Base is null || _executor.Memory.ObjectAt(state, address.Base).Lifetime != Lifetime.Live)
        {
            return;
        }

        Term held = _executor.Memory.Read(state, address, _executor.PointerBytes);
        if (IsOutOfSight(held) && !_executor.IsNull(state, held) && state.Objects.Find(held) is not { Lifetime: Lifetime.Freed }
            && (!_executor.Solver.ValuesOf(state.Condition, held).Contains(0) || !_temporaries.IsTestedForNull(field)))
        {
            Variable block = AssumeBlock(state, size: null, new Use(EventKind.Allocated, filler, null) { Callee = filler.Target });
            state.Put(state.Objects.Find(block)! with { Created = state.Objects.Find(block)!.Created! with { IsIndirectResult = true } });
            _executor.Memory.Write(state, address, _executor.PointerBytes, block);

            // Unknown code that had the local's address is not taken to keep it.
            state.Put(_executor.Memory.ObjectAt(state, address.Base) with { Exposure = Exposure.None });
            _assumedIn[block] = field.Slot;
        }
    }

    // The rest of the local, such as a buffer's capacity, knows nothing of an assumed block.
    private void GiveUpAssumedBlocks(CallSite site)
    {
        foreach (MemoryObject block in _assumedIn.Count == 0 ? [] : site.State.ObjectsTagged(MemoryObject.ResourceTag))
        {
            if (_assumedIn.TryGetValue(block.Base, out StackSlot? slot) && _temporaries.AccessTo(slot, site.Call) != Access.Reads)
            {
                _executor.Memory.Escape(site.State, block.Base);
            }
        }
    }

    private Variable AssumeBlock(State state, Term? size, in Use made)
    {
        Variable address = _executor.Allocate(state, size, family: null, zeroed: false, made);
        Term contents = _executor.Symbols.Next(VariableKind.Unknown, ValueSet.All);
        state.Put(state.Objects.Find(address)! with { Backing = contents, Exposure = Exposure.ContentsEscaped });
        state.Doubts |= Doubts.UnknownResult;
        return address;
    }
}
