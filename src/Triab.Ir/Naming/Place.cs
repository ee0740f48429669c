namespace Triab.Ir.Naming;

/// <summary>An address, as <see cref="Offset"/> bytes past the start of an object that has a name.</summary>
internal sealed record Place(Expression Lvalue)
{
    public static readonly Place Unknown = new(Expression.Unknown);

    /// <summary>Bounds the members looked at, as unions of unions multiply and malformed types can contain themselves.</summary>
    private const int SearchBudget = 200;

    public long Offset { get; init; }

    /// <summary>The pointer or array of which the object is an element, if it is one. The index is the sum of the next two.</summary>
    private Expression? Sequence { get; init; }

    private Expression? VariableIndex { get; init; }

    private long ConstantIndex { get; init; }

    /// <summary>For a base class or an anonymous member: the object through which its members are named.</summary>
    private Place? Owner { get; init; }

    private SourceType? Type => Lvalue.Type;

    private bool IsFirstElement => Sequence is not null && VariableIndex is null && ConstantIndex == 0;

    private bool IsBehindPointer => IsFirstElement && Sequence!.Type?.Kind != SourceTypeKind.Array;

    public static Place Behind(Expression pointer) =>
        ElementOf(pointer, null, 0, pointer.Type?.Kind == SourceTypeKind.Pointer ? pointer.Type.Element : null);

    /// <summary>The pointer to this place: <c>p</c>, <c>buf + 4</c>, <c>&amp;s.x</c>.</summary>
    public Expression Address(int pointerBytes)
    {
        if (Offset != 0)
        {
            return Find(part => part.Offset == 0)?.Address(pointerBytes)
                ?? (this with { Offset = 0 }).Address(pointerBytes).Prefix("(char *)").Plus(Offset);
        }

        SourceType? type = Type is null ? null : new PointerType(Type, pointerBytes);
        if (Sequence is null)
        {
            return Type?.Kind == SourceTypeKind.Array ? Lvalue with { Type = type } : Lvalue.Prefix("&", type);
        }

        Expression start = VariableIndex is null ? Sequence : Sequence.Infix("+", VariableIndex, Precedence.Additive);
        return start.Plus(ConstantIndex, Sequence.Type?.Kind == SourceTypeKind.Pointer ? Sequence.Type : type);
    }

    /// <summary>The member or element that is exactly the accessed bytes, and can hold that kind of value (any, for void).</summary>
    public Place? Narrow(long bytes, TypeKind kind)
    {
        if (Type is null)
        {
            return Offset == 0 ? this : null;
        }

        Place? innermost = Find(part => part.IsExactly(bytes) && Holds(part.Type!, kind));
        Place? outermost = Find(part => part.IsExactly(bytes));

        // The standard library's insides have reserved names, which mean nothing to its users.
        bool isPrivate = innermost?.Lvalue.Text is { } text && outermost?.Lvalue.Text is { } outer && HasReservedName(text)
            && !HasReservedName(outer);
        return innermost is not null && !isPrivate ? innermost
            : kind is TypeKind.Void or TypeKind.Aggregate || isPrivate ? outermost
            : null;
    }

    /// <summary>What to call an access that fits no member: the object in which it begins.</summary>
    public Expression Surrounding(long bytes)
    {
        if (Offset != 0)
        {
            return Find(part => part.Offset == 0)?.Lvalue ?? Expression.Unknown;
        }

        return IsFirstElement && !IsBehindPointer && bytes != Type?.Bytes ? Sequence! : Lvalue;
    }

    /// <summary>Steps to a member. A cast may have come before, so the object need not have one there.</summary>
    public Place Field(long offset, long bytes) =>
        (this with { Offset = Offset + offset }).Find(part => part.IsExactly(bytes), includeSelf: false) ?? Unknown;

    /// <summary>Steps over elements of the given size. Returns null if the object is not, and holds no array of, such elements.</summary>
    /// <param name="isSubscript">The step is known to index an array, not to move a pointer.</param>
    public Place? Element(long bytes, Expression? variable, long constant, bool isSubscript)
    {
        if (!isSubscript && Sequence is not null && Offset == 0 && Type?.Bytes == bytes)
        {
            Expression? sum = variable is null ? VariableIndex : VariableIndex?.Infix("+", variable, Precedence.Additive) ?? variable;
            return ElementOf(Sequence, sum, ConstantIndex + constant, Type);
        }

        Place? array =
            Find(part => part.Type is { Kind: SourceTypeKind.Array } type && type.Element?.Bytes == bytes && part.Offset % bytes == 0);
        if (array is null)
        {
            return null;
        }

        // Byte arithmetic on a struct that begins with an array is not an index beyond that array.
        long index = (array.Offset / bytes) + constant;
        bool leavesMember = variable is null && array.Type != Type && (index < 0 || index * bytes >= array.Type!.Bytes);
        return leavesMember ? null : ElementOf(array.Lvalue, variable, index, array.Type!.Element);
    }

    /// <summary>Names a member or method of the object.</summary>
    public Expression Member(string name, SourceType? type) =>
        Owner is not null ? Owner.Member(name, type)
        : !IsBehindPointer ? Lvalue.Postfix("." + name, type)
        : Sequence!.Text == "this" ? Expression.Atom(name, type)
        : Sequence.Postfix("->" + name, type);

    private static Place ElementOf(Expression sequence, Expression? variable, long constant, SourceType? type)
    {
        Expression index = variable?.Plus(constant) ?? Expression.Number(constant);
        Expression lvalue = variable is null && constant == 0 && sequence.Type?.Kind != SourceTypeKind.Array
            ? sequence.Prefix("*", type)
            : sequence.Postfix(Expression.Join("[", index.Text, "]"), type);
        return new Place(lvalue) { Sequence = sequence, VariableIndex = variable, ConstantIndex = constant };
    }

    private static bool HasReservedName(string text) =>
        text.Split('.', '>').Skip(1).Any(name => name is ['_', '_' or (>= 'A' and <= 'Z'), ..]);

    private static bool Holds(SourceType type, TypeKind kind) => type.Kind switch
    {
        SourceTypeKind.Array or SourceTypeKind.Struct or SourceTypeKind.Union => false,
        SourceTypeKind.Pointer or SourceTypeKind.Reference => kind is TypeKind.Void or TypeKind.Pointer,
        SourceTypeKind.Float => kind is TypeKind.Void or TypeKind.Float,
        _ => kind is TypeKind.Void or TypeKind.Integer,
    };

    /// <summary>An 80-bit float is accessed without its padding.</summary>
    private bool IsExactly(long bytes) => Offset == 0 && (Type?.Bytes == bytes || (bytes == 10 && Type?.Kind == SourceTypeKind.Float));

    /// <summary>The outermost part at this address that is wanted. Null if there is none, or if a union has several.</summary>
    private Place? Find(Func<Place, bool> isWanted, bool includeSelf = true)
    {
        Place? found = null;
        var work = new Stack<Place>(includeSelf ? [this] : Parts(isOutermost: true));
        for (int budget = SearchBudget; work.TryPop(out Place? part); budget--)
        {
            bool matches = part.Type is not null && isWanted(part);
            if (budget == 0 || (matches && found is not null))
            {
                return null;
            }

            found = matches ? part : found;
            foreach (Place inner in matches ? [] : part.Parts(isOutermost: ReferenceEquals(part, this)))
            {
                work.Push(inner);
            }
        }

        return found;
    }

    /// <summary>The members or the element in which the address lies. Only an outermost array is indexed out of its bounds.</summary>
    private IEnumerable<Place> Parts(bool isOutermost)
    {
        if (Type is { Kind: SourceTypeKind.Array, Element: { Bytes: > 0 } element } && (isOutermost || Offset >= 0))
        {
            long rest = ((Offset % element.Bytes) + element.Bytes) % element.Bytes;
            yield return ElementOf(Lvalue, null, (Offset - rest) / element.Bytes, element) with { Offset = rest };
        }

        foreach (SourceField field in Type?.Fields ?? [])
        {
            long start = field.BitOffset / 8;
            bool isFlexible = field is { Bits: 0, Type.Kind: SourceTypeKind.Array };
            bool isWhole = field.BitOffset % 8 == 0 && field.Bits == field.Type?.Bytes * 8;
            bool isEmptyBase = field is { Name: "", Type.Fields.Count: 0 };
            if (isWhole && !isEmptyBase && Offset >= start && (isFlexible || Offset < start + (field.Bits / 8)))
            {
                yield return field.Name.Length == 0 || field.Name.StartsWith("_vptr", StringComparison.Ordinal)
                    ? new Place(Expression.Atom(null, field.Type)) { Owner = Owner ?? this, Offset = Offset - start }
                    : new Place(Member(field.Name, field.Type)) { Offset = Offset - start };
            }
        }
    }
}
