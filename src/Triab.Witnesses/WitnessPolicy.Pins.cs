using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

// Memory is exact only at known offsets and lengths, so a path fixes them before it uses them. Other values remain as other paths.
internal sealed partial class WitnessPolicy
{
    private const int LargestTable = 512;
    private const int MostTableValues = 24;

    /// <summary>True if the walk has been replaced by successors at the same instruction.</summary>
    private bool Pin(Walk walk)
    {
        State state = walk.State;
        switch (walk.Instruction)
        {
            case Load load:
                return PinTable(walk, load) || PinIndex(walk, load.Address) || PinGlobal(walk, load) || PinBackLink(walk, load);
            case Store store:
                return PinIndex(walk, store.Address);
            case Compare { Comparison: not (Comparison.Equal or Comparison.NotEqual), Left.Type.Bits: 64 } order:
                return PinBound(walk, order, order.Right, order.Left) || PinBound(walk, order, order.Left, order.Right);
            case Select { Type.Kind: TypeKind.Pointer } select:
                return PinValue(walk, Executor.ValueOf(state, select.Condition), 1);
            case Call { Target.Name: "free" or "realloc", Arguments.Length: > 0 } release:
                return PinIndex(walk, release.Arguments[0]);
            case Call { Target.Name: "strcpy" or "stpcpy", Arguments.Length: 2 } copy when !IsWhereBoundsBreak(walk):
                Address text = Executor.Memory.Resolve(state, Executor.ValueOf(state, copy.Arguments[1]));
                return PinValue(walk, Executor.Memory.StringLength(state, text), 1);
            case Call { Target.Name: string name } call when Library.LengthArgumentOf(name) is int length && length < call.Arguments.Length:
                return (!IsWhereBoundsBreak(walk) && PinValue(walk, Executor.ValueOf(state, call.Arguments[length]), 1))
                    || call.Operands.Skip(1).Any(argument => argument.Type.Kind == TypeKind.Pointer && PinIndex(walk, argument));
            case Call { Target: Function callee } call when Library.ReadsText(callee):
                return call.Operands.Skip(1).Any(argument => argument.Type.Kind == TypeKind.Pointer && PinIndex(walk, argument));
            default:
                return false;
        }
    }

    private bool IsWhereBoundsBreak(Walk walk) =>
        _goal.Rule == Rule.OutOfBounds && !IsPastFault && walk.Instruction.Location == _goal.Flow.Steps[^1].Location;

    /// <summary>
    /// Code that asks whether a block lies in some arena orders unrelated pointers, and a run chooses their addresses.
    /// The arena's bound is first taken to be null, which is below them all.
    /// </summary>
    private bool PinBound(Walk walk, Compare order, Value bound, Value other)
    {
        State state = walk.State;
        Term limit = Executor.ValueOf(state, bound);
        bool areCast = Array.TrueForAll(order.Operands, each => each is Cast { Source.Type.Kind: TypeKind.Pointer });
        if (limit is not Content { IsPointer: true } || !Control.Sets(limit) || Executor.IsNull(state, limit)
            || Executor.Memory.Resolve(state, Executor.ValueOf(state, other)).Base is not Term start || start == limit
            || !(areCast || start is Variable { IsAddress: true }))
        {
            return false;
        }

        if (!Fix(walk, limit, 0))
        {
            return false;
        }

        Trail.AddDemerit(state);
        Successors.Add(walk with { IsPinned = true });
        return true;
    }

    private bool PinIndex(Walk walk, Value pointer)
    {
        Address address = Executor.Memory.Resolve(walk.State, Executor.ValueOf(walk.State, pointer));
        return address.Index is not null && !IsWhereBoundsBreak(walk) && PinValue(walk, address.Index, Math.Max(0, -address.Offset));
    }

    /// <summary>
    /// Reads a constant table on one path per value, as for classes of characters; or per distance from the index, as for their case.
    /// </summary>
    private bool PinTable(Walk walk, Load load)
    {
        Address address = Executor.Memory.Resolve(walk.State, Executor.ValueOf(walk.State, load.Address));
        int bytes = load.Type.Bytes;
        if (address.Index is null || IsWhereBoundsBreak(walk) || Contents.ConstantAt(address.Base) is not { Bytes: long size } table
            || bytes is < 1 or > 8 || load.Type.Bits != 8 * bytes)
        {
            return false;
        }

        (Term position, long stride) = address.Index is Sum { Addends: [{ Factor: > 0 } only] } ? only : new Addend(address.Index, 1);
        long step = Math.Max(stride, bytes);
        if (size / step > LargestTable)
        {
            return false;
        }

        ValueSet possible = Executor.Solver.ValuesOf(walk.State.Condition, position);
        List<(long Position, Term Value)> entries = [];
        for (long offset = ((address.Offset % step) + step) % step; offset + bytes <= size; offset += step)
        {
            long at = (offset - address.Offset) / stride;
            if (Executor.Memory.Contents.ReadInitial(table, offset, bytes) is not Term value)
            {
                return false;
            }

            entries.AddRange(possible.Contains(at) ? [(at, value)] : []);
        }

        ILookup<Term, long> byValue = entries.ToLookup(entry => entry.Value, entry => entry.Position);
        ILookup<Term, long> byDistance =
            entries.ToLookup(entry => Terms.Wrap(Terms.Add(entry.Value, -entry.Position), 8 * bytes), entry => entry.Position);
        bool isShift = byValue.Count > MostTableValues && byDistance.Count < byValue.Count;
        foreach (IGrouping<Term, long> group in (isShift ? byDistance : byValue).Take(MostTableValues))
        {
            State state = walk.State.Fork();
            ValueSet positions = group.Aggregate(ValueSet.Empty, (set, each) => set.Union(ValueSet.Of(each)));
            if (Executor.Assume(state, Terms.In(position, positions), load))
            {
                Executor.Set(state, load, isShift ? Terms.Wrap(Terms.Add(position, group.Key), 8 * bytes) : group.Key);
                Successors.Add(walk.Next(state));
            }
        }

        return true;
    }

    private bool PinValue(Walk walk, Term term, long wanted)
    {
        ValueSet possible = Executor.Solver.ValuesOf(walk.State.Condition, term);
        if (possible.IsSingle || !Control.Decides(term))
        {
            return false;
        }

        // An index is a multiple of its element's size, which the set of its values does not show.
        long stride = term.Symbolic is Sum { Addends: [{ Factor: > 0 } only] } && term.Constant == 0 ? only.Factor : 1;
        long nearest = possible.Nearest(wanted);
        long value = nearest + (((-nearest % stride) + stride) % stride);
        bool isFixed = Fix(walk, term, value);

        State open = walk.State.Fork();
        Trail.AddDemerit(open);
        Successors.Add(walk with { State = open, IsPinned = true });
        if (isFixed && Executor.Assume(walk.State, Terms.In(term, ValueSet.Of(value).Complement()), walk.Instruction))
        {
            Trail.AddDemerit(walk.State);
            Successors.Add(walk);
        }

        return true;
    }

    private bool Fix(Walk walk, Term term, long value)
    {
        // The solver allows for a product that wraps, so it is the factor that is fixed.
        Term condition = term is Sum { Addends: [{ Factor: not -1 } only] } && value % only.Factor == 0
            ? Terms.In(only.Atom, ValueSet.Of(value / only.Factor))
            : Terms.In(term, ValueSet.Of(value));
        State state = walk.State.Fork();
        bool isFixed = Executor.Assume(state, condition, walk.Instruction)
            && Executor.Solver.ValuesOf(state.Condition, term).IsSingle;
        if (isFixed)
        {
            Successors.Add(walk with { State = state });
        }

        return isFixed;
    }

    /// <summary>A global that starts as an address, or that the witness cannot name, is first taken to hold what it starts with.</summary>
    private bool PinGlobal(Walk walk, Load load)
    {
        State state = walk.State;
        Address address = Executor.Memory.Resolve(state, Executor.ValueOf(state, load.Address));
        int bytes = load.Type.Bytes;
        if (address is not { Base: Variable { Meaning: Global { IsConstant: false } global }, Index: null } || bytes > 8
            || Executor.Memory.Read(state, address, bytes) is not Content value
            || value != Terms.Content(Terms.Add(address.Base, address.Offset), bytes) || Trail.Of(state).Changed.Contains(value)
            || Executor.Memory.Contents.ReadInitial(global, address.Offset, bytes) is not Term initial
            || (initial is Number && Control.CanSet(global)))
        {
            return false;
        }

        State unchanged = state.Fork();
        Executor.Memory.Write(unchanged, address, bytes, initial);
        Successors.Add(walk with { State = unchanged, IsPinned = true });
        if (Control.CanSet(global))
        {
            state.Notes = Trail.Of(state) with { Changed = Trail.Of(state).Changed.Add(value) };
            Trail.AddDemerit(state);
            Successors.Add(walk with { IsPinned = true });
        }

        return true;
    }
}
