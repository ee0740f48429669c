using Triab.Analysis.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Analysis.Witnesses;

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
                return PinIndex(walk, load.Address, load.Type.Bytes) || PinGlobal(walk, load);
            case Store store:
                return PinIndex(walk, store.Address, store.Stored.Type.Bytes);
            case Select { Type.Kind: TypeKind.Pointer } select:
                return PinValue(walk, Executor.ValueOf(state, select.Condition), 1);
            case Call { Target.Name: "strcpy" or "stpcpy", Arguments.Length: 2 } copy when !IsWhereBoundsBreak(walk):
                Address text = Executor.Memory.Resolve(state, Executor.ValueOf(state, copy.Arguments[1]));
                return PinValue(walk, Executor.Memory.StringLength(state, text), 1);
            case Call { Target.Name: string name } call when Library.LengthArgumentOf(name) is int length && length < call.Arguments.Length:
                return (!IsWhereBoundsBreak(walk) && PinValue(walk, Executor.ValueOf(state, call.Arguments[length]), 1))
                    || call.Operands.Skip(1).Any(argument => argument.Type.Kind == TypeKind.Pointer && PinIndex(walk, argument, 0));
            default:
                return false;
        }
    }

    private bool IsWhereBoundsBreak(Walk walk) =>
        _goal.Rule == Rule.OutOfBounds && !IsPastFault && walk.Instruction.Location == _goal.Flow.Steps[^1].Location;

    private bool PinIndex(Walk walk, Value pointer, int bytes)
    {
        Address address = Executor.Memory.Resolve(walk.State, Executor.ValueOf(walk.State, pointer));
        if (address.Index is null || IsWhereBoundsBreak(walk))
        {
            return false;
        }

        if (Contents.ConstantAt(address.Base) is Global table && bytes is > 0 and <= 8 && table.Bytes <= LargestTable * bytes)
        {
            PinTable(walk, address, table, bytes);
            return true;
        }

        return PinValue(walk, address.Index, Math.Max(0, -address.Offset));
    }

    // One path per value in a constant table, such as one of character classes.
    private void PinTable(Walk walk, Address address, Global table, int bytes)
    {
        HashSet<Term?> seen = [];
        ValueSet possible = Executor.Solver.ValuesOf(walk.State.Condition, address.Index!);
        long first = ((address.Offset % bytes) + bytes) % bytes;
        for (long offset = first; offset < table.Bytes && seen.Count < MostTableValues; offset += bytes)
        {
            Term? value = Executor.Memory.Contents.ReadInitial(table, offset, bytes);
            if (possible.Contains(offset - address.Offset) && !seen.Contains(value) && Fix(walk, address.Index!, offset - address.Offset))
            {
                seen.Add(value);
            }
        }
    }

    private bool PinValue(Walk walk, Term term, long wanted)
    {
        ValueSet possible = Executor.Solver.ValuesOf(walk.State.Condition, term);
        if (possible.IsSingle || !Control.Decides(term))
        {
            return false;
        }

        // An index is a multiple of its element's size, which the set of its values does not show.
        long stride = term.Slope is Sum { Addends: [{ Factor: > 0 } only] } && term.Constant == 0 ? only.Factor : 1;
        long nearest = possible.Nearest(wanted);
        long value = nearest + (((-nearest % stride) + stride) % stride);
        bool isFixed = Fix(walk, term, value);

        State open = walk.State.Fork();
        Trail.AddDemerit(open);
        _successors.Add(walk with { State = open, IsPinned = true });
        if (isFixed && Executor.Assume(walk.State, Terms.In(term, ValueSet.Of(value).Complement()), walk.Instruction))
        {
            Trail.AddDemerit(walk.State);
            _successors.Add(walk);
        }

        return true;
    }

    private bool Fix(Walk walk, Term term, long value)
    {
        State state = walk.State.Fork();
        bool isFixed = Executor.Assume(state, Terms.In(term, ValueSet.Of(value)), walk.Instruction)
            && Executor.Solver.ValuesOf(state.Condition, term).IsSingle;
        if (isFixed)
        {
            _successors.Add(walk with { State = state });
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
            || Executor.Memory.Read(state, address, bytes) != Terms.Content(Terms.Add(address.Base, address.Offset), bytes)
            || Executor.Memory.Contents.ReadInitial(global, address.Offset, bytes) is not Term initial
            || (initial is Number && Control.CanSet(global)))
        {
            return false;
        }

        State unchanged = state.Fork();
        Executor.Memory.Write(unchanged, address, bytes, initial);
        _successors.Add(walk with { State = unchanged, IsPinned = true });
        if (Control.CanSet(global))
        {
            Trail.AddDemerit(state);
            _successors.Add(walk with { IsPinned = true });
        }

        return true;
    }
}
