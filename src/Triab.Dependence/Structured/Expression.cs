using Triab.Ir;
using Triab.Ir.Interpreter;

namespace Triab.Dependence.Structured;

/// <summary>An integer expression without side effects. Its depth is bounded by whoever makes it.</summary>
internal abstract record Expression
{
    public static Literal Zero { get; } = new(0);

    public static Literal One { get; } = new(1);

    public static Expression Not(Expression operand) => new Conditional(operand, Zero, One);

    public IEnumerable<string> Variables() => this switch
    {
        Variable variable => [variable.Name],
        Operation operation => operation.Operands.SelectMany(operand => operand.Variables()),
        Conditional(var test, var whenTrue, var whenFalse) => [.. test.Variables(), .. whenTrue.Variables(), .. whenFalse.Variables()],
        _ => [],
    };

    /// <summary>Throws <see cref="RunStoppedException"/> for a division by zero.</summary>
    public long Evaluate(Func<string, long> valueOf) => this switch
    {
        Literal literal => literal.Value,
        Variable variable => valueOf(variable.Name),
        Conditional(var test, var whenTrue, var whenFalse) => (test.Evaluate(valueOf) != 0 ? whenTrue : whenFalse).Evaluate(valueOf),
        Operation(Binary binary, [var left, var right]) => Arithmetic.Apply(binary, left.Evaluate(valueOf), right.Evaluate(valueOf)).Bits,
        Operation(Compare compare, [var left, var right]) =>
            Arithmetic.Apply(compare, left.Evaluate(valueOf), right.Evaluate(valueOf)).Bits,
        Operation(Cast cast, [var source]) => Arithmetic.Apply(cast, source.Evaluate(valueOf)).Bits,
        _ => throw new InvalidOperationException($"{this} is not a scalar operation."),
    };

    /// <summary>Whether it divides by anything but a constant other than zero.</summary>
    public bool MayFail() => this switch
    {
        Operation(Binary { Operator: >= BinaryOperator.SignedDivide and <= BinaryOperator.UnsignedRemainder },
            [_, not Literal { Value: not 0 }]) => true,
        Operation operation => operation.Operands.Any(operand => operand.MayFail()),
        Conditional(var test, var whenTrue, var whenFalse) => test.MayFail() || whenTrue.MayFail() || whenFalse.MayFail(),
        _ => false,
    };

    /// <summary>Operators and constants, with each variable replaced by its place in <paramref name="variables"/>.</summary>
    public string Shape(List<string> variables) => this switch
    {
        Variable variable => $"${variables.IndexOf(variable.Name)}",
        Operation(var op, var operands) =>
            $"({Diffing.Labels.Of(op)} {string.Join(' ', operands.Select(operand => operand.Shape(variables)))})",
        Conditional(var test, var whenTrue, var whenFalse) =>
            $"(if {test.Shape(variables)} {whenTrue.Shape(variables)} {whenFalse.Shape(variables)})",
        _ => $"{((Literal)this).Value}",
    };

    /// <summary>As C would write it, without conversions.</summary>
    public string Print(bool isOperand = false)
    {
        string Compound(string text) => isOperand ? $"({text})" : text;

        return this switch
        {
            Literal literal => $"{literal.Value}",
            Variable variable => variable.Name,
            Operation(Cast, [var source]) => source.Print(isOperand),
            Operation(var op, [var left, var right]) => Compound($"{left.Print(true)} {Spelling(op)} {right.Print(true)}"),
            Conditional(var test, Literal { Value: 0 }, Literal { Value: 1 }) => $"!{test.Print(true)}",
            Conditional(var test, var right, Literal { Value: 0 }) when IsTruth(right) =>
                Compound($"{test.Print(true)} && {right.Print(true)}"),
            Conditional(var test, Literal { Value: 1 }, var right) when IsTruth(right) =>
                Compound($"{test.Print(true)} || {right.Print(true)}"),
            Conditional(var test, var whenTrue, var whenFalse) =>
                Compound($"{test.Print(true)} ? {whenTrue.Print(true)} : {whenFalse.Print(true)}"),
            _ => throw new InvalidOperationException($"{this} is not a scalar operation."),
        };
    }

    private static bool IsTruth(Expression expression) => expression is Operation { Operator: Compare } or Literal { Value: 0 or 1 }
        || (expression is Conditional(_, var whenTrue, var whenFalse) && IsTruth(whenTrue) && IsTruth(whenFalse));

    private static string Spelling(Instruction op) => op is Binary binary
        ? "+ - * / / % % & | ^ << >> >>".Split(' ')[(int)binary.Operator]
        : "== != < <= > >= < <= > >=".Split(' ')[(int)((Compare)op).Comparison];
}

internal sealed record Literal(long Value) : Expression;

internal sealed record Variable(string Name) : Expression;

/// <param name="Operator">An instruction that gives the operation and its types. Its own operands are not read.</param>
internal sealed record Operation(Instruction Operator, Expression[] Operands) : Expression;

/// <summary>Evaluates one arm only.</summary>
internal sealed record Conditional(Expression Test, Expression WhenTrue, Expression WhenFalse) : Expression;
