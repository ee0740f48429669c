using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Dependence.Structured;

/// <summary>Compared by identity.</summary>
internal abstract class Statement(Expression expression, int line)
{
    /// <summary>The value assigned, or the condition.</summary>
    public Expression Expression => expression;

    public int Line => line;

    /// <summary>The expression as a .tri program wrote it.</summary>
    public TriExpression? Syntax { get; init; }

    public string ExpressionText => Syntax is null ? expression.Print() : TriPrinter.Print(Syntax);

    /// <summary>Without the statements that it holds.</summary>
    public abstract string Text { get; }

    public abstract IReadOnlySet<string> Assigned { get; }

    public virtual IEnumerable<Statement> Children => [];

    public IEnumerable<Statement> Descendants => Children.SelectMany(child => child.Descendants).Prepend(this);
}

internal sealed class Assignment(string target, Expression value, int line) : Statement(value, line)
{
    public string Target => target;

    public override string Text => $"{target} := {ExpressionText}";

    public override IReadOnlySet<string> Assigned { get; } = new HashSet<string> { target };
}

internal sealed class IfStatement(Expression condition, List<Statement> then, List<Statement> otherwise, int line)
    : Statement(condition, line)
{
    public List<Statement> Then => then;

    public List<Statement> Else => otherwise;

    public override string Text => $"if {ExpressionText}";

    public override IReadOnlySet<string> Assigned { get; } = then.Concat(otherwise).SelectMany(child => child.Assigned).ToHashSet();

    public override IEnumerable<Statement> Children => then.Concat(otherwise);
}

internal sealed class WhileStatement(Expression condition, List<Statement> body, int line) : Statement(condition, line)
{
    public List<Statement> Body => body;

    public override string Text => $"while {ExpressionText}";

    public override IReadOnlySet<string> Assigned { get; } = body.SelectMany(child => child.Assigned).ToHashSet();

    public override IEnumerable<Statement> Children => body;
}

/// <summary>Assignments, <c>if</c> and <c>while</c> over integer variables: what has a representation graph.</summary>
internal sealed record ScalarProgram(string Name, List<Statement> Body)
{
    /// <summary>The variable that a <c>return</c> assigns. No source variable has this name.</summary>
    public const string Result = "return";

    /// <summary>Those that are declared, in order.</summary>
    public required IReadOnlyList<string> Parameters { get; init; }

    public required IReadOnlyList<string> Outputs { get; init; }

    /// <summary>The width of each input that is narrower than 64 bits.</summary>
    public IReadOnlyDictionary<string, int> InputBits { get; init; } = new Dictionary<string, int>();

    public IEnumerable<string> Variables =>
        Parameters.Union(Body.SelectMany(each => each.Descendants).SelectMany(each => each.Expression.Variables().Concat(each.Assigned)));

    public static InputException Refuse(string path, int line, string name, string reason) => new(
        $"{path}:{line}: `{name}` {reason}. This needs a structured scalar program: integer variables, assignments, if and while.");
}
