using System.Collections.Immutable;
using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Dependence.Structured;

/// <summary>Reads a .tri procedure as a <see cref="ScalarProgram"/>, or says why it is not one.</summary>
internal sealed class TriRaiser(TriProcedure procedure, string path)
{
    private static readonly Constant Word = new(IrType.Integer(64), 0);

    private bool _returnsValue;
    private int _depth;

    /// <summary>Its output is what it returns, or if it returns nothing, all its variables.</summary>
    public ScalarProgram Raise()
    {
        List<Statement> body = Raise(procedure.Body, isLast: true);
        var program =
            new ScalarProgram(procedure.Name, body) { Parameters = [.. procedure.Parameters.Select(each => each.Name)], Outputs = [] };
        return program with { Outputs = _returnsValue ? [ScalarProgram.Result] : [.. program.Variables] };
    }

    private static bool Returns(ImmutableArray<TriStatement> statements) =>
        statements.Any(each => each is TriReturn || (each is TriIf conditional && Returns(conditional.Then) && Returns(conditional.Else)));

    private static Expression Raise(TriExpression expression) => expression switch
    {
        TriLiteral literal => new Literal(literal.Value),
        TriVariable variable => new Variable(variable.Name),
        TriNot not => Expression.Not(Raise(not.Operand)),
        TriNegate negate => new Operation(OperatorOf(TriOperator.Subtract), [Expression.Zero, Raise(negate.Operand)]),
        TriBinary(TriOperator.And, var left, var right) => new Conditional(Raise(left), Truth(right), Expression.Zero),
        TriBinary(TriOperator.Or, var left, var right) => new Conditional(Raise(left), Expression.One, Truth(right)),
        TriBinary(var op, var left, var right) => new Operation(OperatorOf(op), [Raise(left), Raise(right)]),
        _ => throw new ArgumentException($"{expression.GetType().Name} is not known here.", nameof(expression)),
    };

    private static Conditional Truth(TriExpression expression) => new(Raise(expression), Expression.One, Expression.Zero);

    private static Instruction OperatorOf(TriOperator op) =>
        op >= TriOperator.Add ? new Binary(op.Arithmetic(), Word, Word) : new Compare(op.Comparison(), Word, Word);

    /// <param name="isLast">Whether the procedure ends after these statements.</param>
    private List<Statement> Raise(ImmutableArray<TriStatement> statements, bool isLast)
    {
        if (++_depth > 2 * TriReader.NestingLimit)
        {
            throw Refuse(procedure, $"has more than {TriReader.NestingLimit} early returns");
        }

        List<Statement> raised = [];
        foreach ((int index, TriStatement statement) in statements.Index())
        {
            if (isLast && statement is TriIf conditional && (Returns(conditional.Then) || Returns(conditional.Else)))
            {
                // What follows belongs to the arm that does not return.
                ImmutableArray<TriStatement> Arm(ImmutableArray<TriStatement> arm) =>
                    Returns(arm) ? arm : [.. arm, .. statements[(index + 1)..]];
                raised.AddRange(Raise(conditional with { Then = Arm(conditional.Then), Else = Arm(conditional.Else) }, isLast: true));
                break;
            }

            raised.AddRange(Raise(statement, isLast && (statement is TriReturn || index == statements.Length - 1)));
            if (statement is TriReturn)
            {
                break;
            }
        }

        _depth--;
        return raised;
    }

    private IEnumerable<Statement> Raise(TriStatement statement, bool isLast)
    {
        int line = statement.Position.Line;
        _returnsValue |= statement is TriReturn { Value: not null };
        return statement switch
        {
            TriReturn when !isLast => throw Refuse(statement, "returns from inside a loop or a nested if"),
            TriSkip or TriReturn { Value: null } => [],
            TriReturn { Value: { } value } => [new Assignment(ScalarProgram.Result, Raise(value), line) { Syntax = value }],
            TriAssign(var target, var value) => [new Assignment(target, Raise(value), line) { Syntax = value }],
            TriIf(var test, var then, var otherwise) =>
                [new IfStatement(Raise(test), Raise(then, isLast), Raise(otherwise, isLast), line) { Syntax = test }],
            TriWhile(var test, var body) => [new WhileStatement(Raise(test), Raise(body, isLast: false), line) { Syntax = test }],
            TriCall call => throw Refuse(statement, $"calls `{call.Procedure}`"),
            TriChoice => throw Refuse(statement, "makes a choice"),
            TriAssume or TriError => throw Refuse(statement, "can stop, by assume or error()"),
            _ => throw Refuse(statement, "uses the heap"),
        };
    }

    private InputException Refuse(TriNode node, string reason) => ScalarProgram.Refuse(path, node.Position.Line, procedure.Name, reason);
}
