namespace Triab.Bench.Varying;

/// <summary>Splits the body of a function into statements. It throws <see cref="FormatException"/> where it cannot.</summary>
/// <param name="statementMacros">Macros that expand to whole statements, and so need no semicolon.</param>
internal sealed class StatementParser(Token[] tokens, IReadOnlySet<string> statementMacros)
{
    /// <summary>This bounds every recursion over statements.</summary>
    private const int DeepestNesting = 64;

    private int _next;

    public static List<Statement> Parse(string text) => new StatementParser(Tokens.Read($"{{{text}}}"), new HashSet<string>()).Parse();

    public List<Statement> Parse() => ReadBody(0);

    private List<Statement> ReadBody(int depth)
    {
        if (depth > DeepestNesting)
        {
            throw new FormatException("it is nested too deeply");
        }

        if (tokens.At(_next) != "{")
        {
            Statement only = ReadStatement(depth + 1);
            bool isSingle = only.Kind != StatementKind.Label && !statementMacros.Contains(only.Head.At(0));
            return isSingle ? [only] : throw new FormatException("braces could change what a label or a macro means in it");
        }

        List<Statement> body = [];
        _next++;
        while (tokens.At(_next) != "}")
        {
            body.Add(ReadStatement(depth + 1));
        }

        _next++;
        return body;
    }

    private Statement ReadStatement(int depth)
    {
        string first = tokens.At(_next);
        int afterBracket = tokens.After(_next + 1);
        switch (first)
        {
            case "{":
                return new Statement(StatementKind.Block, []) { Body = ReadBody(depth) };
            case "if":
                var test = new Statement(StatementKind.If, TakeUntil(afterBracket)) { Body = ReadBody(depth) };
                if (tokens.At(_next) == "else")
                {
                    _next++;
                    test.Else = ReadBody(depth);
                }

                return test;
            case "for" or "while":
                return new Statement(StatementKind.Loop, TakeUntil(afterBracket)) { Body = ReadBody(depth) };
            case "do":
                return new Statement(StatementKind.Loop, TakeUntil(_next + 1)) { Body = ReadBody(depth), Tail = TakeThrough(";") };
            case "switch":
                return new Statement(StatementKind.Switch, TakeUntil(afterBracket)) { Body = ReadBody(depth) };
        }

        if (first == "case" || tokens.At(_next + 1) == ":")
        {
            return new Statement(StatementKind.Label, TakeThrough(":"));
        }

        bool isCall = afterBracket < tokens.Length && tokens.IsCall(_next) && first != "__attribute__";
        if (isCall && (tokens[afterBracket].IsWord || tokens.At(afterBracket) is "{" or "}"))
        {
            // A macro without a semicolon is either complete, or the head of a loop, as TAILQ_FOREACH is.
            return statementMacros.Contains(first)
                ? new Statement(StatementKind.Simple, TakeUntil(afterBracket))
                : new Statement(StatementKind.Loop, TakeUntil(afterBracket)) { Body = ReadBody(depth) };
        }

        return new Statement(StatementKind.Simple, TakeThrough(";"));
    }

    private Token[] TakeThrough(string last) => TakeUntil(tokens.Find(_next, last) + 1);

    private Token[] TakeUntil(int end)
    {
        Token[] taken = end <= tokens.Length ? tokens[_next..end] : throw new FormatException("a statement in it does not end");
        _next = end;
        return taken;
    }
}
