using System.Collections.Immutable;
using System.Text;

namespace Triab.Formats.Tri;

/// <summary>Writes a syntax tree as text that reads back as the same tree, a statement to a line.</summary>
public static class TriPrinter
{
    public static string Print(TriProgram program)
    {
        var text = new StringBuilder();
        foreach (TriProcedure procedure in program.Procedures)
        {
            if (text.Length > 0)
            {
                text.Append('\n');
            }

            if (procedure.IsImplicit)
            {
                AppendStatements(text, procedure.Body, 0);
                continue;
            }

            text.Append($"proc {procedure.Name}({string.Join(", ", procedure.Parameters.Select(Print))}) ");
            AppendBlock(text, procedure.Body, 0);
            text.Append('\n');
        }

        return text.ToString();
    }

    public static string Print(TriStatement statement)
    {
        var text = new StringBuilder();
        AppendStatement(text, statement, 0);
        return text.ToString();
    }

    public static string Print(TriExpression expression) => Print(expression, 0);

    private static string Print(TriExpression expression, int lowestPrecedence) => expression switch
    {
        TriLiteral literal => literal.Keyword ?? $"{literal.Value}",
        TriVariable variable => variable.Name,
        TriNot not => "!" + Print(not.Operand, TriOperators.UnaryPrecedence),
        TriNegate { Operand: TriLiteral literal } => $"-({Print(literal)})",
        TriNegate negate => "-" + Print(negate.Operand, TriOperators.UnaryPrecedence),
        TriBinary binary when binary.Operator.Precedence() < lowestPrecedence => $"({PrintBinary(binary)})",
        _ => PrintBinary((TriBinary)expression),
    };

    private static string PrintBinary(TriBinary binary)
    {
        int precedence = binary.Operator.Precedence();
        int leftPrecedence = precedence == TriOperators.ComparisonPrecedence ? precedence + 1 : precedence;
        return $"{Print(binary.Left, leftPrecedence)} {binary.Operator.Spelling()} {Print(binary.Right, precedence + 1)}";
    }

    private static void AppendBlock(StringBuilder text, ImmutableArray<TriStatement> statements, int depth)
    {
        text.Append("{\n");
        AppendStatements(text, statements, depth + 1);
        text.Append(' ', 4 * depth).Append('}');
    }

    private static void AppendStatements(StringBuilder text, ImmutableArray<TriStatement> statements, int depth)
    {
        foreach (TriStatement statement in statements)
        {
            text.Append(' ', 4 * depth);
            AppendStatement(text, statement, depth);
            text.Append('\n');
        }
    }

    private static void AppendStatement(StringBuilder text, TriStatement statement, int depth)
    {
        switch (statement)
        {
            case TriIf conditional:
                text.Append($"if {Print(conditional.Condition)} ");
                AppendBlock(text, conditional.Then, depth);
                if (!conditional.Else.IsEmpty)
                {
                    AppendContinuation<TriIf>(text.Append(" else "), conditional.Else, depth);
                }

                break;
            case TriWhile loop:
                AppendBlock(text.Append($"while {Print(loop.Condition)} "), loop.Body, depth);
                break;
            case TriChoice choice:
                AppendBlock(text, choice.First, depth);
                text.Append(choice.Weight is null ? " + " : $" +[{choice.Weight.Text}] ");
                AppendContinuation<TriChoice>(text, choice.Second, depth);
                break;
            default:
                text.Append(PrintSimple(statement)).Append(';');
                break;
        }
    }

    /// <summary>Chains of <c>else if</c> and of <c>+</c> stay flat.</summary>
    private static void AppendContinuation<TChained>(StringBuilder text, ImmutableArray<TriStatement> statements, int depth)
        where TChained : TriStatement
    {
        if (statements is [TChained next])
        {
            AppendStatement(text, next, depth);
        }
        else
        {
            AppendBlock(text, statements, depth);
        }
    }

    private static string PrintSimple(TriStatement statement) => statement switch
    {
        TriSkip => "skip",
        TriError => "error()",
        TriAssign assign => $"{assign.Target} := {Print(assign.Value)}",
        TriAllocate allocate => $"{allocate.Target} := {(allocate.CanFail ? "malloc" : "alloc")}()",
        TriFree free => $"free({Print(free.Address)})",
        TriLoad load => $"{load.Target} := [{Print(load.Address)}]",
        TriStore store => $"[{Print(store.Address)}] := {Print(store.Value)}",
        TriAssume assume => $"assume {Print(assume.Condition)}",
        TriCall { Target: null } call => $"{call.Procedure}({string.Join(", ", call.Arguments.Select(Print))})",
        TriCall call => $"{call.Target} := {PrintSimple(call with { Target = null })}",
        TriReturn { Value: { } value } => $"return {Print(value)}",
        TriReturn => "return",
        _ => throw new ArgumentException($"{statement.GetType().Name} is not a simple statement.", nameof(statement)),
    };
}
