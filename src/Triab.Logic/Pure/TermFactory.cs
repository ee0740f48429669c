using System.Numerics;
using System.Runtime.InteropServices;

namespace Triab.Logic.Pure;

/// <summary>Makes terms in normal form, each once. This part holds the leaves and linear arithmetic. Not thread-safe.</summary>
public sealed partial class TermFactory
{
    /// <summary>An allocation whose range starts here is a number such as a descriptor. The standard streams have those below.</summary>
    public const int LowestHandle = 3;

    /// <summary>The least of <see cref="Addresses"/>, unless pointers have only 16 bits.</summary>
    public const long LowestAddress = 1 << 16;

    private readonly long _longestString;
    private readonly Dictionary<long, Number> _numbers = [];
    private readonly Dictionary<(int Symbolic, long Constant), Shifted> _shifted = [];
    private readonly Dictionary<long, Content> _contents = [];
    private readonly Dictionary<Addend[], Sum> _sums = new(new AddendsComparer());

    public TermFactory(int pointerBits = 64)
    {
        // A block's address leaves room above it, so that adding an offset does not wrap.
        PointerBits = Math.Clamp(pointerBits, 16, 64);
        Addresses = ValueSet.Between(PointerBits < 24 ? 1 << 8 : LowestAddress, 1L << Math.Min(PointerBits - 2, 47));
        _longestString = 1L << Math.Min(PointerBits - 2, 40);
        Zero = Number(0);
        One = Number(1);
    }

    public int PointerBits { get; }

    /// <summary>Where blocks are taken to start. A smaller pointer is null plus a field's offset.</summary>
    public ValueSet Addresses { get; }

    /// <summary>The values of a pointer that is known to be valid.</summary>
    public ValueSet ValidPointers => ValueSet.Between(Addresses.Min, ValueSet.OfWidth(PointerBits).Max);

    public Number Zero { get; }

    public Number One { get; }

    /// <summary>One more than the highest id.</summary>
    public int Count { get; private set; }

    public Number Number(long value)
    {
        ref Number? number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, value, out _);
        return number ??= Register(new Number(value, origin: null));
    }

    /// <summary>A number that remembers its origin, and hands it on when a constant is added.</summary>
    public Number Number(long value, object? origin) => origin is null ? Number(value) : Register(new Number(value, origin));

    /// <summary>A new variable that ranges over an interval; an address has its own.</summary>
    public Variable Fresh(VariableKind role, ValueSet range, object? meaning = null)
    {
        Variable variable = Register(new Variable(role, meaning));
        variable.IsPointer = variable.IsAddress;
        variable.Mentions = 1UL << variable.Id;
        variable.UndefinedBits = role == VariableKind.Undefined ? -1 : 0;
        variable.Sources = role switch
        {
            VariableKind.Parameter => Sources.Input,
            VariableKind.Global => Sources.None,
            VariableKind.Unknown => Sources.Unknown,
            VariableKind.Forgotten => Sources.Forgotten,
            VariableKind.Undefined => Sources.Undefined,
            _ => Sources.FreshAddress,
        };
        SetRange(variable, variable.IsAddress && (role != VariableKind.Allocation || range.Min != LowestHandle) ? Addresses : range);
        return variable;
    }

    public Content Content(Term address, int bytes)
    {
        ref Content? content = ref CollectionsMarshal.GetValueRefOrAddDefault(_contents, ((long)address.Id << 4) + bytes, out _);
        if (content is null)
        {
            content = Register(new Content(address, bytes));
            content.Mentions = 1UL << content.Id;
            content.Size = address.Size + 1;
            content.Sources = address.Sources == Sources.None ? Sources.Input : address.Sources;
            SetRange(content, bytes == 0 ? ValueSet.Between(0, _longestString) : ValueSet.OfWidth(8 * bytes));
        }

        return content;
    }

    public Bundle Bundle(Part[] parts)
    {
        Bundle bundle = Register(new Bundle(parts));
        foreach (Part part in parts)
        {
            Inherit(bundle, part.Value);
        }

        return bundle;
    }

    public Term Add(Term term, long constant)
    {
        if (constant == 0)
        {
            return term;
        }

        return term is Number number ? Number(number.Constant + constant, number.Origin) : Shift(term.Symbolic, term.Constant + constant);
    }

    public Term Add(Term left, Term right) => AddScaled(left, right, 1);

    public Term Subtract(Term left, Term right) => AddScaled(left, right, -1);

    public Term Scale(Term term, long factor) => factor == 1 ? term : AddScaled(Zero, term, factor);

    /// <summary><c>left + right * factor</c>.</summary>
    public Term AddScaled(Term left, Term right, long factor)
    {
        if (right.Symbolic is null || factor == 0)
        {
            return Add(left, right.Constant * factor);
        }

        long constant = left.Constant + (right.Constant * factor);
        if (left.Symbolic is null && factor == 1)
        {
            return Shift(right.Symbolic, constant);
        }

        ReadOnlySpan<Addend> first = left.Symbolic switch { null => [], Sum sum => sum.Addends, _ => [new Addend(left.Symbolic, 1)] };
        ReadOnlySpan<Addend> second = right.Symbolic is Sum other ? other.Addends : [new Addend(right.Symbolic, 1)];
        return Shift(SumOf(Combine(first, second, factor)), constant);
    }

    private static Addend[] Combine(ReadOnlySpan<Addend> first, ReadOnlySpan<Addend> second, long factor)
    {
        var merged = new Addend[first.Length + second.Length];
        int count = 0;
        while (!first.IsEmpty || !second.IsEmpty)
        {
            Term atom = second.IsEmpty || (!first.IsEmpty && first[0].Atom.Id <= second[0].Atom.Id) ? first[0].Atom : second[0].Atom;
            long total = 0;
            if (!first.IsEmpty && first[0].Atom == atom)
            {
                total += first[0].Factor;
                first = first[1..];
            }

            if (!second.IsEmpty && second[0].Atom == atom)
            {
                total += second[0].Factor * factor;
                second = second[1..];
            }

            if (total != 0)
            {
                merged[count++] = new Addend(atom, total);
            }
        }

        return count == merged.Length ? merged : merged[..count];
    }

    private Term Shift(Term? symbolic, long constant)
    {
        if (symbolic is null || constant == 0)
        {
            return symbolic ?? Number(constant);
        }

        ref Shifted? shifted = ref CollectionsMarshal.GetValueRefOrAddDefault(_shifted, (symbolic.Id, constant), out _);
        if (shifted is null)
        {
            shifted = Register(new Shifted(symbolic, constant));
            Inherit(shifted, symbolic);
            shifted.UndefinedBits = symbolic.UndefinedBits | -symbolic.UndefinedBits;
            SetRange(shifted, Operators.Fit((Int128)symbolic.Min + constant, (Int128)symbolic.Max + constant));
        }

        return shifted;
    }

    private Term? SumOf(Addend[] addends)
    {
        if (addends is [] or [{ Factor: 1 }])
        {
            return addends.Length == 0 ? null : addends[0].Atom;
        }

        ref Sum? sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_sums, addends, out _);
        if (sum is not null)
        {
            return sum;
        }

        sum = Register(new Sum(addends));
        ValueSet range = ValueSet.Of(0);
        long bits = 0;
        foreach ((Term atom, long factor) in addends)
        {
            Inherit(sum, atom);
            range = AddBounds(range, atom.Range, factor);
            bits |= atom.PossibleBits << BitOperations.TrailingZeroCount(factor);
            sum.UndefinedBits |= atom.UndefinedBits << BitOperations.TrailingZeroCount(factor);
        }

        // A shift moves bits; any other sum can carry them upwards.
        bool isShift = addends.Length == 1 && BitOperations.IsPow2((ulong)addends[0].Factor);
        sum.PossibleBits = isShift ? bits : bits | -bits;
        sum.UndefinedBits |= isShift ? 0 : -sum.UndefinedBits;
        SetRange(sum, range);
        return sum;
    }

    /// <summary>An interval that holds <c>a + b * factor</c>; everything if that can wrap.</summary>
    internal static ValueSet AddBounds(ValueSet total, ValueSet values, long factor)
    {
        Int128 low = (Int128)(factor < 0 ? values.Max : values.Min) * factor;
        Int128 high = (Int128)(factor < 0 ? values.Min : values.Max) * factor;
        return Operators.Fit(total.Min + low, total.Max + high);
    }

    private static void Inherit(Term term, Term operand)
    {
        term.Mentions |= operand.Mentions;
        term.Sources |= operand.Sources;
        term.Size += operand.Size;
    }

    private static void SetRange(Term term, ValueSet range)
    {
        term.Min = range.Min;
        term.Max = range.Max;
        if (range.Min >= 0)
        {
            term.PossibleBits &= Operators.Smear(range.Max);
        }
    }

    private T Register<T>(T term) where T : Term
    {
        term.Id = Count++;
        return term;
    }

    private sealed class AddendsComparer : IEqualityComparer<Addend[]>
    {
        public bool Equals(Addend[]? x, Addend[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(Addend[] obj)
        {
            int hash = 0;
            foreach (Addend addend in obj)
            {
                hash = (hash * 486187739) + (addend.Atom.Id * 31) + (int)addend.Factor;
            }

            return hash;
        }
    }
}
