using System.Text;

namespace Triab.Bench.Varying;

internal enum StatementKind
{
    /// <summary>An expression, a declaration or a jump.</summary>
    Simple,
    Label,
    Block,
    If,
    Loop,
    Switch,
}

/// <summary>A C statement. Its expressions stay tokens, and every body is a list, with or without braces in the source.</summary>
internal sealed class Statement(StatementKind kind, Token[] head)
{
    public StatementKind Kind { get; } = kind;

    /// <summary>All that comes before the body.</summary>
    public Token[] Head { get; private set; } = head;

    public List<Statement>? Body { get; init; }

    public List<Statement>? Else { get; set; }

    /// <summary>The test that ends a <c>do</c> loop.</summary>
    public Token[] Tail { get; set; } = [];

    public bool IsNoise { get; set; }

    public bool IsReturn => Head.At(0) == "return";

    public bool IsJump => Head.At(0) is "return" or "goto" or "break" or "continue";

    public IEnumerable<List<Statement>> Bodies => new[] { Body, Else }.OfType<List<Statement>>();

    public Token[] OwnTokens => [.. Head, .. Tail];

    /// <summary>What it declares for the statements after it or, if it is a <c>for</c> loop, for its body.</summary>
    public Variable[] Declared => Kind switch
    {
        StatementKind.Simple => Variable.DeclaredBy(Head[..Head.Find(0, ";")]),
        StatementKind.Loop when Head.At(0) == "for" => Variable.DeclaredBy(Head[2..Head.Find(2, ";")]),
        _ => [],
    };

    public static Statement Simple(string text) => new(StatementKind.Simple, Tokens.Read(text));

    /// <summary>The statements and all those inside them, in the order of the text.</summary>
    public static IEnumerable<Statement> Within(IEnumerable<Statement> statements) =>
        statements.SelectMany(statement => statement.Bodies.SelectMany(Within).Prepend(statement));

    public static void Edit(IEnumerable<Statement> statements, Func<Token[], Token[]> edit)
    {
        foreach (Statement statement in Within(statements))
        {
            statement.Head = edit(statement.Head);
            statement.Tail = edit(statement.Tail);
        }
    }

    public static void Print(IEnumerable<Statement> statements, int depth, StringBuilder text)
    {
        string indent = new(' ', 4 * depth);
        foreach (Statement statement in statements)
        {
            text.Append(statement.Kind == StatementKind.Label ? indent[4..] : indent).Append(statement.Head.Text());
            if (statement.Body is not null)
            {
                text.Append(statement.Kind == StatementKind.Block ? "{\n" : " {\n");
                Print(statement.Body, depth + 1, text);
                if (statement.Else is not null)
                {
                    text.Append(indent).Append("} else {\n");
                    Print(statement.Else, depth + 1, text);
                }

                text.Append(indent).Append($"}} {statement.Tail.Text()}".TrimEnd());
            }

            text.Append('\n');
        }
    }
}
