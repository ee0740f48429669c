using System.Collections.Immutable;
using System.Globalization;
using System.Numerics;
using Triab.Ir;

namespace Triab.Formats.Tri;

/// <summary>Recursive descent. The nesting limit bounds this recursion and that of everything that walks the tree.</summary>
internal sealed class TriParser
{
    private const int LongestWeight = 100;

    private readonly TriLexer _lexer;
    private readonly string _path;
    private TriToken _token;
    private TriToken _previous;
    private int _depth;

    public TriParser(string text, string path)
    {
        _lexer = new TriLexer(text, path);
        _path = path;
        _token = _lexer.Next();
    }

    public TriProgram ParseProgram()
    {
        var procedures = ImmutableArray.CreateBuilder<TriProcedure>();
        var loose = ImmutableArray.CreateBuilder<TriStatement>();
        TriPosition end = default;
        while (_token.Kind != TriTokenKind.End)
        {
            if (Accept("proc"))
            {
                procedures.Add(ParseProcedure());
            }
            else if (!Accept(";"))
            {
                loose.Add(ParseStatement());
                end = _previous.Position;
            }
        }

        if (loose.Count > 0 || procedures.Count == 0)
        {
            TriPosition start = loose.Count > 0 ? loose[0].Position : new(1, 1);
            procedures.Add(new(TriProgram.EntryName, [], loose.ToImmutable()) { IsImplicit = true, Position = start, End = end });
        }

        return new(procedures.ToImmutable());
    }

    private TriProcedure ParseProcedure()
    {
        TriVariable name = ParseName();
        Expect("(");
        ImmutableArray<TriVariable> parameters = ParseList(ParseName);
        ImmutableArray<TriStatement> body = ParseBlock();
        return new(name.Name, parameters, body) { Position = name.Position, End = _previous.Position };
    }

    private ImmutableArray<T> ParseList<T>(Func<T> parseItem)
    {
        var items = ImmutableArray.CreateBuilder<T>();
        if (!Accept(")"))
        {
            do
            {
                items.Add(parseItem());
            }
            while (Accept(","));
            Expect(")");
        }

        return items.ToImmutable();
    }

    private ImmutableArray<TriStatement> ParseBlock()
    {
        TriToken open = _token;
        Expect("{");
        var statements = ImmutableArray.CreateBuilder<TriStatement>();
        while (!Accept("}"))
        {
            if (_token.Kind == TriTokenKind.End)
            {
                throw Error(open.Position, "this '{' is never closed; add a '}'");
            }

            if (!Accept(";"))
            {
                statements.Add(ParseStatement());
            }
        }

        return statements.ToImmutable();
    }

    private TriStatement ParseStatement()
    {
        TriPosition position = _token.Position;
        if (_token.Text == "{")
        {
            return Nested(() => ParseChoice(ParseBlock()));
        }

        if (Accept("if"))
        {
            return Nested(ParseIf) with { Position = position };
        }

        if (Accept("while"))
        {
            return Nested(() => new TriWhile(ParseExpression(), ParseBlock()) { Position = position });
        }

        TriStatement statement = ParseSimpleStatement() with { Position = position };
        if (!AtStatementEnd())
        {
            throw Error(_previous.Position with { Column = _previous.Position.Column + _previous.Text.Length },
                $"expected ';' before {_token.Description}");
        }

        Accept(";");
        return statement;
    }

    private bool AtStatementEnd() => _token.Text is ";" or "}" or "";

    private TriIf ParseIf()
    {
        TriExpression condition = ParseExpression();
        ImmutableArray<TriStatement> then = ParseBlock();
        if (!Accept("else"))
        {
            return new(condition, then, []);
        }

        return new(condition, then, _token.Text == "if" ? [ParseStatement()] : ParseBlock());
    }

    private TriChoice ParseChoice(ImmutableArray<TriStatement> first)
    {
        TriPosition position = _token.Position;
        Expect("+", "; a block on its own starts a choice, as in { ... } + { ... }");
        TriWeight? weight = Accept("[") ? ParseWeight() : null;
        ImmutableArray<TriStatement> second = ParseBlock();
        if (_token.Text == "+")
        {
            second = [Nested(() => ParseChoice(second))];
        }

        return new(first, weight, second) { Position = position };
    }

    private TriWeight ParseWeight()
    {
        TriPosition position = _token.Position;
        string top = Advance().Text;
        string? bottom = Accept("/") ? Advance().Text : null;
        string text = bottom is null ? top : $"{top}/{bottom}";
        int point = top.IndexOf('.', StringComparison.Ordinal);
        if (bottom is null)
        {
            bottom = "1" + new string('0', point < 0 ? 0 : top.Length - point - 1);
            top = point < 0 ? top : top.Remove(point, 1);
        }

        if (text.Length > LongestWeight
            || !BigInteger.TryParse(top, NumberStyles.None, CultureInfo.InvariantCulture, out BigInteger numerator)
            || !BigInteger.TryParse(bottom, NumberStyles.None, CultureInfo.InvariantCulture, out BigInteger denominator)
            || denominator.IsZero
            || numerator > denominator)
        {
            throw Error(position, $"a weight is a number from 0 to 1 of at most {LongestWeight} characters, such as 0.99 or 1/3");
        }

        Expect("]");
        BigInteger divisor = BigInteger.GreatestCommonDivisor(numerator, denominator);
        return new(numerator / divisor, denominator / divisor, text);
    }

    private TriStatement ParseSimpleStatement()
    {
        TriToken first = Advance();
        if (first.Kind == TriTokenKind.Name)
        {
            return Accept("(") ? new TriCall(null, first.Text, ParseList(ParseExpression)) : ParseAssignment(first.Text);
        }

        switch (first.Text)
        {
            case "skip":
                return new TriSkip();
            case "error":
                ExpectNoArguments();
                return new TriError();
            case "assume":
                return new TriAssume(ParseExpression());
            case "return":
                return new TriReturn(AtStatementEnd() ? null : ParseExpression());
            case "free":
                Expect("(");
                return new TriFree(ParseExpressionUpTo(")"));
            case "[":
                TriExpression address = ParseExpressionUpTo("]");
                Expect(":=");
                return new TriStore(address, ParseExpression());
            default:
                throw Error(first.Position, $"expected a statement, found {first.Description}");
        }
    }

    private TriStatement ParseAssignment(string target)
    {
        Expect(":=");
        if (Accept("["))
        {
            return new TriLoad(target, ParseExpressionUpTo("]"));
        }

        if (_token.Text is "alloc" or "malloc")
        {
            bool canFail = Advance().Text == "malloc";
            ExpectNoArguments();
            return new TriAllocate(target, canFail);
        }

        TriExpression value = ParseExpression();
        return value is TriVariable callee && Accept("(")
            ? new TriCall(target, callee.Name, ParseList(ParseExpression))
            : new TriAssign(target, value);
    }

    private TriExpression ParseExpressionUpTo(string closing)
    {
        TriExpression expression = ParseExpression();
        Expect(closing);
        return expression;
    }

    private TriExpression ParseExpression() => ParseOperators(1).Expression;

    /// <summary>The height is tracked because a long chain of operators deepens the tree without deepening the parse.</summary>
    private (TriExpression Expression, int Height) ParseOperators(int lowestPrecedence)
    {
        (TriExpression left, int height) = ParseOperand();
        bool compared = false;
        while (TriOperators.Find(_token.Text) is { } op && op.Precedence() >= lowestPrecedence)
        {
            TriPosition position = Advance().Position;
            bool compares = op.Precedence() == TriOperators.ComparisonPrecedence;
            if (compares && compared)
            {
                throw Error(position, "comparisons do not chain; join them with && or add parentheses");
            }

            compared = compares;
            (TriExpression right, int rightHeight) = Nested(() => ParseOperators(op.Precedence() + 1));
            left = new TriBinary(op, left, right) { Position = position };
            height = Math.Max(height, rightHeight) + 1;
            CheckDepth(_depth + height);
        }

        return _token.Text == "=" ? throw Error(_token.Position, "'=' is not an operator; compare with '=='") : (left, height);
    }

    private (TriExpression Expression, int Height) ParseOperand()
    {
        TriToken token = Advance();
        if (token.Text == "(")
        {
            (TriExpression, int) inner = Nested(() => ParseOperators(1));
            Expect(")");
            return inner;
        }

        if (token.Text == "-" && _token.Kind == TriTokenKind.Number)
        {
            return (ParseNumber(token with { Text = "-" + Advance().Text }) with { Position = token.Position }, 0);
        }

        if (token.Text is "!" or "-")
        {
            (TriExpression operand, int height) = Nested(ParseOperand);
            TriExpression unary = token.Text == "!" ? new TriNot(operand) : new TriNegate(operand);
            return (unary with { Position = token.Position }, height + 1);
        }

        TriExpression leaf = token switch
        {
            { Kind: TriTokenKind.Name } => new TriVariable(token.Text),
            { Kind: TriTokenKind.Number } => ParseNumber(token),
            { Text: "null" or "false" or "true" } => new TriLiteral(token.Text == "true" ? 1 : 0, token.Text),
            { Text: "[" } => throw Error(token.Position, "a load is a statement of its own; write t := [address]; first"),
            _ => throw Error(token.Position, $"expected an expression, found {token.Description}"),
        };
        return (leaf with { Position = token.Position }, 0);
    }

    private TriLiteral ParseNumber(TriToken token) =>
        long.TryParse(token.Text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value)
            ? new TriLiteral(value)
            : throw Error(token.Position, $"'{token.Text}' is not a decimal integer of 64 bits; fractions are for weights, as in +[0.5]");

    private TriVariable ParseName()
    {
        TriToken token = Advance();
        return token.Kind == TriTokenKind.Name
            ? new TriVariable(token.Text) { Position = token.Position }
            : throw Error(token.Position, $"expected a name, found {token.Description}");
    }

    private T Nested<T>(Func<T> parse)
    {
        CheckDepth(++_depth);
        T result = parse();
        _depth--;
        return result;
    }

    private void CheckDepth(int depth)
    {
        if (depth > TriReader.NestingLimit)
        {
            throw Error(_token.Position, $"nested more than {TriReader.NestingLimit} deep; move a part into a procedure or a variable");
        }
    }

    private TriToken Advance()
    {
        _previous = _token;
        _token = _lexer.Next();
        return _previous;
    }

    private bool Accept(string text)
    {
        if (_token.Text != text)
        {
            return false;
        }

        Advance();
        return true;
    }

    private void Expect(string text, string hint = "")
    {
        if (!Accept(text))
        {
            throw Error(_token.Position, $"expected '{text}', found {_token.Description}{hint}");
        }
    }

    private void ExpectNoArguments()
    {
        string name = _previous.Text;
        Expect("(");
        Expect(")", $"; {name}() takes no argument");
    }

    private InputException Error(TriPosition position, string message) => InputException.At(_path, position.Line, position.Column, message);
}
