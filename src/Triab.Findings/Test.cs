using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Findings;

/// <summary>A number in the text of a test, which the source may spell better: as <c>'o'</c>, or by a name.</summary>
/// <param name="Test">The text, in which the number is the last.</param>
/// <param name="Location">Of the operator before the number, or of the first code after its <c>case</c> label.</param>
/// <param name="Label">Which of the labels before that code it is, from 0.</param>
/// <param name="Labels">How many labels stand there. None, for an operator.</param>
public sealed record Literal(string Test, SourceLocation Location, int Label = 0, int Labels = 0);

/// <summary>One way of a branch, as the source would state it.</summary>
/// <param name="Tested">The condition, or what a <c>switch</c> selects by.</param>
public sealed partial record Test(Terminator At, int Target, Value Tested)
{
    /// <summary>What holds on this way. Null for the tests that the compiler adds, and for overloaded operators.</summary>
    public string? Text
    {
        get
        {
            if (At is Switch choice)
            {
                return Target > 0 && Subject is string selector ? $"{selector} == {choice.Cases[Target - 1]}" : null;
            }

            string? text = SourceNames.DescribeCondition(Tested, holds: Target == 0);
            return Phrases.IsImplicit(At) || text?.Contains("operator", StringComparison.Ordinal) == true ? null : text;
        }
    }

    /// <summary>What is compared.</summary>
    public string? Subject => SourceNames.Describe(Operand);

    /// <summary>The variable that is compared, if it is one.</summary>
    public string? Variable => ((Operand as Copy)?.Variable ?? (Operand as Phi)?.Variable)?.Name;

    public Literal? Literal => Text is not string text ? null : (At, Tested) switch
    {
        (Switch, _) => CaseLabel(text),
        (_, Compare { Right: Constant { Value: 0 }, Comparison: Comparison.Equal or Comparison.NotEqual })
            when Operand is Binary { Operator: BinaryOperator.And } masked =>
            masked.Right is Constant ? new Literal(text, masked.Location) : null,
        (_, Compare { Right: Constant, Left: not Constant } compare) when Operand.Type != IrType.Bool && EndsInBound().IsMatch(text) =>
            new Literal(text, compare.Location),
        _ => null,
    };

    private Value Operand
    {
        get
        {
            Value operand = At is Branch && Tested is Compare compare ? compare.Left : Tested;
            while (operand is Cast { Kind: CastKind.SignExtend or CastKind.ZeroExtend } widened)
            {
                operand = widened.Source;
            }

            return operand;
        }
    }

    public static Test Of(Terminator at, int target) => new(at, target, at.Operands[0]);

    /// <param name="isAssumed">False if what came before leaves no other way.</param>
    public string Sentence(bool isAssumed)
    {
        if (Text is string text)
        {
            return isAssumed ? $"assuming `{text}`" : $"`{text}` holds";
        }

        string fact = (At, At.Targets[Target].Name.Split('.')) switch
        {
            (Switch, _) when Target == 0 => $"{Phrases.Quote(Subject) ?? "the value"} matches no case",
            (Switch choice, _) => $"the value is {choice.Cases[Target - 1]}",
            (_, ["for" or "while" or "do", var part, ..]) => part.StartsWith("body", StringComparison.Ordinal)
                ? "the loop's body runs"
                : "the loop ends",
            (_, ["if", var part, ..]) => $"the condition is {(part.StartsWith("then", StringComparison.Ordinal) ? "true" : "false")}",
            _ => "this branch is taken",
        };
        return isAssumed ? $"assuming that {fact}" : fact;
    }

    [GeneratedRegex(@"[=<>] -?\d\w*$")]
    private static partial Regex EndsInBound();

    // A case with no code of its own leads straight out of the switch, far from its label.
    private Literal? CaseLabel(string text)
    {
        Block arm = At.Targets[Target];
        SourceLocation start = arm.Instructions.Select(each => each.Location).FirstOrDefault(location => location.IsKnown);
        return arm.Name.StartsWith("sw.bb", StringComparison.Ordinal) && start.IsKnown
            ? new Literal(text, start, At.Targets[1..Target].Count(other => other == arm), At.Targets[1..].Count(other => other == arm))
            : null;
    }
}
