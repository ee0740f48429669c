using Triab.Ir.Naming;

namespace Triab.Ir;

/// <summary>Words values of the SSA form as C expressions, from their definitions and the declared types.</summary>
/// <remarks>Each method gives null where it cannot tell, rather than a text that could mislead.</remarks>
public static class SourceNames
{
    private const int MaxLength = 100;

    /// <summary>Such as <c>p</c>, <c>node->next</c>, <c>&amp;x</c>, <c>buf + 4</c> or <c>get(i)</c>.</summary>
    public static string? Describe(Value value) => Shown(Describer.Start.ValueOf(value));

    /// <summary>The object that an access touches: <c>node->next</c>, <c>*p</c>, <c>a[i]</c>. Pass 0 bytes for an unknown size.</summary>
    public static string? DescribeTarget(Value address, long bytes)
    {
        Place place = Describer.Start.PlaceAt(address);
        return Shown((bytes > 0 ? place.Narrow(bytes, TypeKind.Void) : null)?.Lvalue ?? place.Surrounding(bytes));
    }

    /// <summary>What is true if a branch on the condition goes the given way: <c>p == NULL</c>, <c>!(flags &amp; 4)</c>.</summary>
    public static string? DescribeCondition(Value condition, bool holds) => Shown(Describer.Start.ConditionOf(condition, holds));

    /// <summary>The declared type. Casts between pointers leave no trace in the IR, so it is the type before any such cast.</summary>
    public static SourceType? TypeOf(Value value) => Describer.Start.ValueOf(value).Type;

    /// <summary>The member that is exactly those bytes: <c>hdr.len</c>, <c>items[2]</c>, or <c>[2]</c> if the type is an array.</summary>
    public static string? FieldPath(SourceType type, long byteOffset, long bytes) =>
        new Place(new Expression("", Precedence.Postfix, type)) { Offset = byteOffset }.Narrow(bytes, TypeKind.Void)?.Lvalue.Text
            is { Length: > 0 } path ? path.TrimStart('.') : null;

    private static string? Shown(Expression expression) => expression.Text is { Length: <= MaxLength } text ? text : null;
}
