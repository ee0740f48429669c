using Triab.Ir;

namespace Triab.Formats.Tri;

/// <summary>The IR's operator for each of the language's.</summary>
public static class TriMeanings
{
    public static Comparison Comparison(this TriOperator op) => op switch
    {
        TriOperator.Equal => Ir.Comparison.Equal,
        TriOperator.NotEqual => Ir.Comparison.NotEqual,
        TriOperator.Less => Ir.Comparison.SignedLess,
        TriOperator.LessOrEqual => Ir.Comparison.SignedLessOrEqual,
        TriOperator.Greater => Ir.Comparison.SignedGreater,
        _ => Ir.Comparison.SignedGreaterOrEqual,
    };

    public static BinaryOperator Arithmetic(this TriOperator op) => op switch
    {
        TriOperator.Add => BinaryOperator.Add,
        TriOperator.Subtract => BinaryOperator.Subtract,
        TriOperator.Multiply => BinaryOperator.Multiply,
        TriOperator.Divide => BinaryOperator.SignedDivide,
        _ => BinaryOperator.SignedRemainder,
    };
}
