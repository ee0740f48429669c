using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>
/// Comparisons of addresses, and arithmetic on them. The terms take two blocks to differ, and every block to lie in one range of
/// numbers. Neither holds on every machine, so a result that would rest on either is left open.
/// </summary>
internal sealed class ExactAddresses(Exploration paths, InputBlocks inputs)
{
    private readonly List<Term> _leaves = [];

    private TermFactory Terms => paths.Terms;

    private Memory Memory => paths.Memory;

    public void Compare(State state, Compare compare, List<State> results)
    {
        (Term left, Term right) = (paths.ValueOf(state, compare.Left), paths.ValueOf(state, compare.Right));
        bool mayInvolveBlocks = compare.Left.Type.Kind == TypeKind.Pointer || HoldsAddress(left) || HoldsAddress(right);
        if (!mayInvolveBlocks || (left.UndefinedBits | right.UndefinedBits) != 0)
        {
            paths.Perform(state, compare, results);
            return;
        }

        (Address first, Address second) = (Memory.Resolve(state, left), Memory.Resolve(state, right));
        bool isEquality = compare.Comparison <= Comparison.NotEqual;
        if (paths.Rules.Abstracts && IsBlock(first) && IsBlock(second)
            && (isEquality || first.Base!.Sources == Sources.None || second.Base!.Sources == Sources.None))
        {
            paths.Provenance.NoteComparison(BlockOf(state, first), BlockOf(state, second));
        }

        if (!Relate(state, first, second, isEquality, compare) || !Relate(state, second, first, isEquality, compare))
        {
            return;
        }

        // Where blocks lie in `.tri` is not observable.
        Term? result = paths.Rules.IsTri ? null : ResultOf(state, compare, first, second);
        if (result is null)
        {
            paths.Perform(state, compare, results);
            return;
        }

        paths.Executor.Set(state, compare, result);
        results.Add(state);
    }

    /// <summary>False if the operation does not depend on where blocks lie, and so is left to the caller.</summary>
    public bool TryCalculate(State state, Binary binary, List<State> results)
    {
        (Term left, Term right) = (paths.ValueOf(state, binary.Left), paths.ValueOf(state, binary.Right));
        if (paths.Rules.IsTri || binary.Operator == BinaryOperator.Add || (left.UndefinedBits | right.UndefinedBits) != 0
            || !(HoldsAddress(left) || HoldsAddress(right)))
        {
            return false;
        }

        (Address first, Address second) = (Memory.Resolve(state, left), Memory.Resolve(state, right));
        if (binary.Operator == BinaryOperator.Subtract)
        {
            if (!Relate(state, first, second, isEquality: false, binary) || !Relate(state, second, first, isEquality: false, binary))
            {
                return true;
            }

            bool spansBlocks = first.Base != second.Base && HasBlock(state, first) && HasBlock(state, second)
                && !IsInputAndGlobal(first, second) && !IsInputAndGlobal(second, first);
            if (!spansBlocks)
            {
                return false;
            }
        }
        else if (binary.Operator is >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder
            && !(right is Number { Constant: > 0 }))
        {
            paths.GiveUp(state, binary, "a division of addresses is not modelled");
            return true;
        }

        paths.Executor.Set(state, binary, Masked(state, binary, first, right) ?? paths.AnyValue(binary.Type.Bits));
        results.Add(state);
        return true;
    }

    private static bool IsBlock(Address address) => address.Base is Variable { IsAddress: true };

    private static bool HasBlock(State state, Address address) =>
        IsBlock(address) || (address.Base is Term start && state.Objects.Find(start) is not null);

    private static bool IsInputAndGlobal(Address input, Address global) =>
        input.Base is Term start && InputBlocks.IsInput(start) && global.Base is Variable { Role: VariableKind.Global };

    /// <summary>A weak symbol that nothing defines is null.</summary>
    private static bool MayBeMissing(Address address) =>
        address.Base is Variable { Meaning: Symbol { IsDefined: false, Linkage: Linkage.Weak } };

    /// <summary>A linker may store a literal as the tail of another.</summary>
    private static bool IsLiteral(Address address) =>
        Contents.ConstantAt(address.Base)?.Name.StartsWith(".str", StringComparison.Ordinal) == true;

    private MemoryObject BlockOf(State state, Address address) =>
        PathNotes.Of(state).SegmentAt(address.Base!)?.Block ?? Memory.ObjectAt(state, address.Base!);

    /// <summary>An address that is rounded down, or whose low bits hold a tag. Null for any other use of its bits.</summary>
    private Term? Masked(State state, Binary binary, Address address, Term operand)
    {
        const long LargestAlignment = 1 << 16;
        int word = paths.Executor.PointerBytes;
        if (!IsBlock(address) || HoldsAddress(address.Index) || operand is not Number { Constant: long mask } || binary.Type.Bytes != word)
        {
            return null;
        }

        // A heap block that can hold a pointer is aligned for one.
        MemoryObject block = BlockOf(state, address);
        long size = PathNotes.Of(state).SegmentAt(block.Base)?.Form!.Bytes ?? paths.ValuesOf(state, block.Size ?? Terms.Zero).Min;
        bool isAligned = block is { IsAllocation: true, Family: Families.Malloc } && size >= word && address.Index is null;
        bool isTag = mask >= 0 && mask < word;
        return binary.Operator switch
        {
            BinaryOperator.Or when isAligned && isTag => Terms.Add(block.Base, address.Offset | mask),
            BinaryOperator.Xor when isAligned && isTag => Terms.Add(block.Base, address.Offset ^ mask),
            BinaryOperator.And when isAligned && isTag => Terms.Number(address.Offset & mask),
            BinaryOperator.And when isAligned && mask < 0 && mask >= -word => Terms.Add(block.Base, address.Offset & mask),
            BinaryOperator.And when mask is < 0 and >= -LargestAlignment =>
                Terms.Subtract(TermOf(address), Terms.Fresh(VariableKind.Unknown, ValueSet.Between(0, ~mask))),
            BinaryOperator.And when mask >= 0 => Terms.Fresh(VariableKind.Unknown, ValueSet.Between(0, mask)),
            _ => null,
        };
    }

    private bool HoldsAddress(Term? term)
    {
        _leaves.Clear();
        term?.CollectLeaves(_leaves);
        return _leaves.Exists(leaf => leaf is Variable { IsAddress: true });
    }

    private Term TermOf(Address address) => Terms.Add(address.Base ?? Terms.Zero, Memory.OffsetOf(address));

    /// <summary>Tells the abduction of a test between an input and another block. False if the path had to be given up.</summary>
    private bool Relate(State state, Address input, Address other, bool isEquality, Instruction at)
    {
        if (other.Base is Variable { Meaning: Global used } && input.Base is not null && input.Base != other.Base)
        {
            paths.UsedGlobals.Add(used);
        }

        if (input.Base is not Term start || !InputBlocks.IsInput(start) || other.Base is null || other.Base == start)
        {
            return true;
        }

        bool isOnePlace = isEquality && input.Index is null && other.Index is null;
        if (other.Base is Variable { Role: VariableKind.Global } global)
        {
            start.IsPointer = true;
            return isOnePlace
                ? inputs.MayEqual(state, start, Terms.Add(TermOf(other), -input.Offset), at)
                : inputs.MayLieIn(state, start, global, at);
        }

        return !isOnePlace || !InputBlocks.IsInput(other.Base) || !inputs.HasOwnBlock(state, other.Base)
            || inputs.MayEqual(state, start, Terms.Add(TermOf(other), -input.Offset), at);
    }

    /// <summary>Null where the executor's own result is right.</summary>
    private Term? ResultOf(State state, Compare compare, Address first, Address second)
    {
        bool isEquality = compare.Comparison <= Comparison.NotEqual;
        bool isNarrow = compare.Left.Type.Bits < 64;
        bool HidesAddress(Address address) => HoldsAddress(address.Index) || (!IsBlock(address) && HoldsAddress(address.Base));
        if (HidesAddress(first) || HidesAddress(second) || MayBeMissing(first) || MayBeMissing(second))
        {
            return paths.AnyValue(1);
        }

        if (!IsBlock(first) && !IsBlock(second))
        {
            return null;
        }

        if (first.Base is null || second.Base is null)
        {
            // Error codes and small numbers are no addresses, but a narrow address may be negative.
            bool isSigned = !isEquality && compare.Comparison < Comparison.UnsignedLess;
            bool isSmall = (first.Base is null ? first : second).Offset is >= -InputBlocks.NullPage and <= InputBlocks.NullPage;
            return isSmall && !(isSigned && isNarrow) ? null : paths.AnyValue(1);
        }

        bool isOfInputAndGlobal = IsInputAndGlobal(first, second) || IsInputAndGlobal(second, first);
        if (compare.Left.Type.Kind != TypeKind.Pointer && IsBlock(first) != IsBlock(second) && !isOfInputAndGlobal)
        {
            return paths.AnyValue(1);
        }

        if (first.Base == second.Base)
        {
            bool areNear = IsWithin(state, first, slack: InputBlocks.NullPage) && IsWithin(state, second, slack: InputBlocks.NullPage);
            return isEquality || !isNarrow ? null : areNear ? Order(compare, first, second) : paths.AnyValue(1);
        }

        if (isEquality)
        {
            return MayCoincide(state, first, second) || MayCoincide(state, second, first) ? paths.AnyValue(1)
                : IsBlock(first) && IsBlock(second) ? Terms.Number(compare.Comparison == Comparison.Equal ? 0 : 1)
                : null;
        }

        return isOfInputAndGlobal ? Order(compare, first, second) : null;
    }

    /// <summary>By the sign of the distance, of which the solver can keep bounds.</summary>
    private Term Order(Compare compare, Address first, Address second)
    {
        ValueSet distances = compare.Comparison switch
        {
            Comparison.SignedLess or Comparison.UnsignedLess => ValueSet.Between(long.MinValue, -1),
            Comparison.SignedLessOrEqual or Comparison.UnsignedLessOrEqual => ValueSet.Between(long.MinValue, 0),
            Comparison.SignedGreater or Comparison.UnsignedGreater => ValueSet.Between(1, long.MaxValue),
            _ => ValueSet.NonNegative,
        };
        return Terms.In(Terms.Subtract(TermOf(first), TermOf(second)), distances);
    }

    /// <summary>True if a pointer that is stale, or outside its own block, may equal one into another block.</summary>
    private bool MayCoincide(State state, Address pointer, Address other)
    {
        if (other.Base is not Variable { IsAddress: true } target)
        {
            return false;
        }

        MemoryObject? block = state.Objects.Find(pointer.Base!);
        if (block is { Lifetime: Lifetime.Freed } && target.Role == VariableKind.Allocation
            && target.Id >= PathNotes.Of(state).FreedWhen.GetValueOrDefault(block.Base))
        {
            return true;
        }

        return pointer.Base is Variable { IsAddress: true } own && own.Role == target.Role
            && (block is { Lifetime: Lifetime.OutOfScope } || (IsLiteral(pointer) && IsLiteral(other))
                || !IsWithin(state, pointer, slack: 0));
    }

    /// <summary>True if a pointer is at a byte of its block, or at most so many bytes outside it.</summary>
    private bool IsWithin(State state, Address address, long slack)
    {
        Term offset = Memory.OffsetOf(address);
        ValueSet offsets = paths.ValuesOf(state, offset);
        Term? size = PathNotes.Of(state).SegmentAt(address.Base!) is Chunk segment
            ? Terms.Number(segment.Form!.Bytes)
            : Memory.ObjectAt(state, address.Base!).Size;
        if (offsets.Min < -slack || offsets.Max > Cell.Endless)
        {
            return false;
        }

        return offsets.Max == 0
            || (size is not null && paths.Executor.Solver.ValuesOfMultiple(state.Condition, Terms.Subtract(offset, size)).Max < slack);
    }
}
