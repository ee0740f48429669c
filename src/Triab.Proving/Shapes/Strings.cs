using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;

namespace Triab.Proving.Shapes;

/// <summary>What is known of the zeros among some bytes that are written.</summary>
/// <param name="Zero">The distance to one that is zero.</param>
/// <param name="IsDense">None before that one is zero, or none at all if there is no such.</param>
internal readonly record struct Letters(Term? Zero, bool IsDense);

/// <summary>Strings of any length. A block keeps the offsets of two zero bytes, and a read is in bounds if it comes before one.</summary>
internal sealed class Strings(Exploration paths)
{
    private TermFactory Terms => paths.Terms;

    private Inequalities Order => paths.Inequalities;

    /// <summary>Null unless a zero is known to lie at or after an address, inside its block.</summary>
    public Term? LengthOf(State state, Address address)
    {
        Term offset = paths.Memory.OffsetOf(address);
        if (address.Base is null || Find(state, address.Base) is not Terminators zeros)
        {
            return null;
        }

        if (Spans(state, zeros, offset))
        {
            return Terms.Subtract(zeros.First.Term!, offset);
        }

        if (!Order.IsAtMost(state, offset, zeros.Last.Term!))
        {
            return null;
        }

        Term first = Between(state, offset, zeros.Last.Term!);
        Note(state, address.Base, Terminators.At(offset, first, zeros.Last.Term!));
        return Terms.Subtract(first, offset);
    }

    /// <summary>The cases of reading a byte: it is the zero that ends a string, or it comes before that.</summary>
    public List<(State State, Term Value)> Read(State state, Address address, Term value, Instruction at)
    {
        Term offset = paths.Memory.OffsetOf(address);
        Terminators? zeros = value.UndefinedBits != 0 ? null
            : address.Index is null ? PathNotes.Of(state).Terminators.GetValueOrDefault(address.Base!)
            : Find(state, address.Base!);
        bool isDense = zeros is not null && Spans(state, zeros, offset);
        if (zeros is null || !(isDense || Order.IsAtMost(state, offset, zeros.Last.Term!)))
        {
            return [(state, value)];
        }

        Term end = isDense ? zeros.First.Term! : zeros.Last.Term!;
        State? before = Order.Case(state, at, Terms.Less(offset, end, signed: true), isDense ? Terms.IsNonZero(value) : Terms.One);
        State? last = Order.Case(state, at, Order.AtMost(end, offset), Terms.IsZero(value));
        return [.. before is null ? [] : new[] { (before, value) }, .. last is null ? [] : new[] { (last, (Term)Terms.Zero) }];
    }

    /// <summary>What a copy of some bytes will hold.</summary>
    public Letters LettersAt(State state, Address source, Term bytes)
    {
        Terminators? zeros = bytes is Number ? PathNotes.Of(state).Terminators.GetValueOrDefault(source.Base!) : Find(state, source.Base!);
        if (zeros is null)
        {
            return default;
        }

        Term offset = paths.Memory.OffsetOf(source);
        Term end = Terms.Add(offset, bytes);
        bool isDense = Spans(state, zeros, offset);
        Term zero = isDense ? zeros.First.Term! : zeros.Last.Term!;
        return Order.IsBelow(state, zero, end) && (isDense || Order.IsAtMost(state, offset, zero))
            ? new Letters(Terms.Subtract(zero, offset), isDense)
            : new Letters(null, isDense && Order.IsAtMost(state, end, zero));
    }

    /// <summary>Comes before the cells are changed.</summary>
    /// <param name="isText">True if the bytes may well be part of a string, so that zeros in the cells are worth keeping.</param>
    public void Write(State state, Address target, Term bytes, Letters letters, bool isText)
    {
        Terminators? old = isText ? Find(state, target.Base!) : PathNotes.Of(state).Terminators.GetValueOrDefault(target.Base!);
        Term offset = paths.Memory.OffsetOf(target);
        Term end = Terms.Add(offset, bytes);
        Term? zero = letters.Zero is null ? null : Terms.Add(offset, letters.Zero);
        if (old is null)
        {
            bool startsHere = letters.IsDense && (bytes is not Number { Constant: 1 } || offset == Terms.Zero);
            Note(state, target.Base!, zero is null || !isText ? null
                : startsHere ? Terminators.At(offset, zero, zero)
                : Terminators.At(Terms.Zero, Between(state, Terms.Zero, zero), zero));
            return;
        }

        (Term start, Term first, Term last) = (old.Start.Term!, old.First.Term!, old.Last.Term!);
        bool Stays(Term position) => Order.IsAtMost(state, zero is not null && Terms.Add(zero, 1) == end ? zero : end, position)
            || Order.IsBelow(state, position, offset);
        bool isUntouched = Order.IsBelow(state, first, offset) || Order.IsAtMost(state, end, start);
        bool firstStays = isUntouched || Stays(first);
        Term? furthest = (first == last ? firstStays : Stays(last)) ? last : firstStays ? first : null;
        furthest = zero is not null && (furthest is null || Order.IsAtMost(state, furthest, zero)) ? zero : furthest;
        if (furthest is null)
        {
            Note(state, target.Base!, null);
        }
        else if (isUntouched || (letters is { Zero: null, IsDense: true } && firstStays))
        {
            Note(state, target.Base!, Terminators.At(start, first, furthest));
        }
        else if (zero is not null && letters.IsDense && Spans(state, old, offset))
        {
            Note(state, target.Base!, Terminators.At(start, zero, Order.IsAtMost(state, zero, furthest) ? furthest : zero));
        }
        else
        {
            start = Order.IsAtMost(state, start, furthest) ? start : Terms.Zero;
            Term next = Between(state, start, furthest);
            Inequalities.Relate(state, zero is not null && Order.IsAtMost(state, start, zero)
                ? Relation.AtMost(next, zero)
                : Relation.True);
            Note(state, target.Base!, Terminators.At(start, next, furthest));
        }
    }

    /// <summary>Gives a block that replaces another the zeros that fit in it.</summary>
    public void Move(State state, Term old, MemoryObject successor)
    {
        if (PathNotes.Of(state).Terminators.GetValueOrDefault(old) is Terminators zeros)
        {
            Note(state, successor.Base, Order.IsBelow(state, zeros.Last.Term!, successor.Size!) ? zeros
                : Order.IsBelow(state, zeros.First.Term!, successor.Size!) ? zeros with { Last = zeros.First }
                : null);
        }
    }

    /// <summary>A new number between two others.</summary>
    public Term Between(State state, Term least, Term most)
    {
        (long min, long max) = (paths.ValuesOf(state, least).Min, paths.ValuesOf(state, most).Max);
        if (least == most || min == max)
        {
            return most;
        }

        Term value = Terms.Fresh(VariableKind.Unknown,
            ValueSet.Between(Math.Clamp(min, 0, Cell.Endless), Math.Clamp(max, Math.Clamp(min, 0, Cell.Endless), Cell.Endless)));
        Inequalities.Relate(state, Relation.AtMost(least, value));
        Inequalities.Relate(state, Relation.AtMost(value, most));
        return value;
    }

    private static void Note(State state, Term block, Terminators? zeros) =>
        state.Notes = Contents.ConstantAt(block) is null ? PathNotes.Of(state).With(block, zeros) : state.Notes;

    private bool Spans(State state, Terminators zeros, Term offset) =>
        Order.IsAtMost(state, zeros.Start.Term!, offset) && Order.IsAtMost(state, offset, zeros.First.Term!);

    /// <summary>The zeros that are noted, or else those that the block's cells or its initialiser show.</summary>
    private Terminators? Find(State state, Term start)
    {
        if (PathNotes.Of(state).Terminators.GetValueOrDefault(start) is Terminators known)
        {
            return known;
        }

        MemoryObject block = paths.Memory.ObjectAt(state, start);
        if (block.Size is null || LastZero(state, block) is not Term last)
        {
            return null;
        }

        Term first = paths.Memory.StringLength(state, new Address(start, null, 0)) as Number ?? Between(state, Terms.Zero, last);
        Terminators zeros = Terminators.At(Terms.Zero, first, last);
        Note(state, start, zeros);
        return zeros;
    }

    private Term? LastZero(State state, MemoryObject block)
    {
        const int MostLookedAt = 16;
        Contents contents = paths.Memory.Contents;
        Term lastByte = Terms.Add(block.Size!, -1);
        foreach (Cell piece in contents.Pieces(block, 0, block.Size is Number ? block.Size.Constant : Chunk.LargestBlock).AsEnumerable()
            .Reverse())
        {
            if (piece is { End: Chunk.LargestBlock, Value: Number { Constant: 0 } })
            {
                return Order.IsAtMost(state, Terms.Number(piece.Offset), lastByte) ? lastByte : null;
            }

            bool isKnown = piece.Value is Number || (piece.IsSpan && Contents.ConstantAt(piece.Value.Symbolic) is not null);
            for (long offset = piece.End - 1; isKnown && offset >= Math.Max(piece.Offset, piece.End - MostLookedAt); offset--)
            {
                if (contents.Read(block, offset, 1) is Number { Constant: 0 } && Order.IsAtMost(state, Terms.Number(offset), lastByte))
                {
                    return Terms.Number(offset);
                }
            }
        }

        return null;
    }
}
