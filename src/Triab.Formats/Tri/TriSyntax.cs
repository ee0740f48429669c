using System.Collections.Immutable;
using System.Numerics;

namespace Triab.Formats.Tri;

/// <summary>Counted from 1. The default marks a node that no text was read for.</summary>
public readonly record struct TriPosition(int Line, int Column);

/// <summary>Nodes hold positions and arrays, so compare two of them by their <see cref="TriPrinter"/> text.</summary>
public abstract record TriNode
{
    public TriPosition Position { get; init; }
}

public sealed record TriProgram(ImmutableArray<TriProcedure> Procedures)
{
    public const string EntryName = "main";
}

public sealed record TriProcedure(string Name, ImmutableArray<TriVariable> Parameters, ImmutableArray<TriStatement> Body) : TriNode
{
    /// <summary>Made of the statements that stand outside every procedure.</summary>
    public bool IsImplicit { get; init; }

    public TriPosition End { get; init; }
}

public abstract record TriStatement : TriNode;

public sealed record TriSkip : TriStatement;

public sealed record TriError : TriStatement;

public sealed record TriAssign(string Target, TriExpression Value) : TriStatement;

/// <summary><c>alloc()</c>, or <c>malloc()</c> if it can fail.</summary>
public sealed record TriAllocate(string Target, bool CanFail) : TriStatement;

public sealed record TriFree(TriExpression Address) : TriStatement;

public sealed record TriLoad(string Target, TriExpression Address) : TriStatement;

public sealed record TriStore(TriExpression Address, TriExpression Value) : TriStatement;

public sealed record TriAssume(TriExpression Condition) : TriStatement;

public sealed record TriCall(string? Target, string Procedure, ImmutableArray<TriExpression> Arguments) : TriStatement;

public sealed record TriReturn(TriExpression? Value) : TriStatement;

public sealed record TriIf(TriExpression Condition, ImmutableArray<TriStatement> Then, ImmutableArray<TriStatement> Else) : TriStatement;

public sealed record TriWhile(TriExpression Condition, ImmutableArray<TriStatement> Body) : TriStatement;

/// <summary>Its position is that of the <c>+</c>. The weight is the first branch's probability.</summary>
public sealed record TriChoice(ImmutableArray<TriStatement> First, TriWeight? Weight, ImmutableArray<TriStatement> Second) : TriStatement;

/// <summary>A fraction from 0 to 1 in lowest terms, and how it was written.</summary>
public sealed record TriWeight(BigInteger Numerator, BigInteger Denominator, string Text);

public abstract record TriExpression : TriNode;

/// <summary>A number, or with a <paramref name="Keyword"/> one of <c>null</c>, <c>true</c> and <c>false</c>.</summary>
public sealed record TriLiteral(long Value, string? Keyword = null) : TriExpression;

public sealed record TriVariable(string Name) : TriExpression;

public sealed record TriNot(TriExpression Operand) : TriExpression;

public sealed record TriNegate(TriExpression Operand) : TriExpression;

public sealed record TriBinary(TriOperator Operator, TriExpression Left, TriExpression Right) : TriExpression;

public enum TriOperator
{
    Or, And, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Add, Subtract, Multiply, Divide, Remainder,
}

internal static class TriOperators
{
    public const int ComparisonPrecedence = 3;
    public const int UnaryPrecedence = 6;

    private static readonly string[] Spellings = ["||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"];

    public static string Spelling(this TriOperator op) => Spellings[(int)op];

    public static TriOperator? Find(string text) => Array.IndexOf(Spellings, text) is >= 0 and var index ? (TriOperator)index : null;

    public static int Precedence(this TriOperator op) => op switch
    {
        TriOperator.Or => 1,
        TriOperator.And => 2,
        <= TriOperator.GreaterOrEqual => ComparisonPrecedence,
        TriOperator.Add or TriOperator.Subtract => 4,
        _ => 5,
    };

    /// <summary>The comparison that holds exactly when this one does not; null for other operators.</summary>
    public static TriOperator? Opposite(this TriOperator op) => op switch
    {
        TriOperator.Equal => TriOperator.NotEqual,
        TriOperator.NotEqual => TriOperator.Equal,
        TriOperator.Less => TriOperator.GreaterOrEqual,
        TriOperator.GreaterOrEqual => TriOperator.Less,
        TriOperator.Greater => TriOperator.LessOrEqual,
        TriOperator.LessOrEqual => TriOperator.Greater,
        _ => null,
    };
}
