namespace Triab.Ir.Naming;

/// <summary>How tightly an expression binds. Bit operators share a level, as nobody remembers their order.</summary>
internal enum Precedence
{
    Bitwise,
    Comparison,
    Additive,
    Multiplicative,
    Prefix,
    Postfix,
}

/// <summary>A C expression. Its text and its type may each be unknown, and an unknown part makes the whole text unknown.</summary>
internal sealed record Expression(string? Text, Precedence Precedence, SourceType? Type)
{
    public static readonly Expression Unknown = new(null, Precedence.Postfix, null);

    public static Expression Atom(string? text, SourceType? type = null) => new(text, Precedence.Postfix, type);

    public static Expression Number(long value) => new($"{value}", value < 0 ? Precedence.Prefix : Precedence.Postfix, null);

    public Expression Prefix(string sign, SourceType? type = null) =>
        new(Join(sign, Within(sign == "-" ? Precedence.Postfix : Precedence.Prefix)), Precedence.Prefix, type);

    public Expression Postfix(string? suffix, SourceType? type) => Atom(Join(Within(Precedence.Postfix), suffix), type);

    public Expression Infix(string sign, Expression right, Precedence precedence, SourceType? type = null)
    {
        bool isArithmetic = precedence >= Precedence.Additive;
        Precedence leftLeast = isArithmetic ? precedence : precedence == Precedence.Bitwise ? Precedence.Prefix : Precedence.Additive;
        Precedence rightLeast = isArithmetic ? precedence + 1 : leftLeast;
        return new(Join(Within(leftLeast), $" {sign} ", right.Within(rightLeast)), precedence, type);
    }

    public Expression Plus(long amount, SourceType? type = null) =>
        amount == 0 ? this with { Type = type }
        : amount is < 0 and not long.MinValue ? Infix("-", Number(-amount), Precedence.Additive, type)
        : Infix("+", Number(amount), Precedence.Additive, type);

    public static string? Join(params ReadOnlySpan<string?> parts)
    {
        foreach (string? part in parts)
        {
            if (part is null)
            {
                return null;
            }
        }

        return string.Concat(parts);
    }

    private string? Within(Precedence least) => Precedence >= least ? Text : Join("(", Text, ")");
}

/// <summary>The type of an address that the program takes, which the debug information need not mention.</summary>
internal sealed class PointerType(SourceType target, long bytes) : SourceType
{
    public override SourceTypeKind Kind => SourceTypeKind.Pointer;

    public override string? Spelling => target.Spelling switch
    {
        null => null,
        var name when name.AsSpan().ContainsAny('[', '(') => $"__typeof__({name}) *",
        [.., '*'] name => name + "*",
        var name => name + " *",
    };

    public override long Bytes => bytes;

    public override bool IsConst => false;

    public override SourceType? Element => target;

    public override IReadOnlyList<SourceField> Fields => [];
}
