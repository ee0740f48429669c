using System.Text;
using System.Text.RegularExpressions;

namespace Triab.Dependence.Tests;

/// <summary>
/// Writes a random C function of <c>a</c>, <c>b</c> and <c>c</c>, a statement to a line. Every loop burns fuel, and so ends.
/// </summary>
internal sealed class CGenerator(int seed)
{
    public const string Prelude = """
        int g, h[4];
        void put(int *p, int v) { *p = v; }
        int twice(int v) { return v * 2; }
        int bump(void) { return ++g; }

        """;

    private readonly Random _random = new(seed);
    private readonly StringBuilder _text = new();

    /// <summary><c>break</c>, <c>continue</c>, <c>goto</c>, <c>switch</c> and early <c>return</c>.</summary>
    public bool Jumps { get; init; } = true;

    /// <summary>Globals, arrays, pointers, and calls of the functions of <see cref="Prelude"/>.</summary>
    public bool Memory { get; init; } = true;

    public int Depth { get; init; } = 3;

    /// <summary>More lvalues of type <c>int</c>.</summary>
    public string[] Places { get; init; } = [];

    /// <summary>More statements. In them, <c>@v</c> stands for a variable, <c>@p</c> for a place and <c>@e</c> for an expression.</summary>
    public string[] Statements { get; init; } = [];

    public string Generate(string name, string moreParameters = "")
    {
        _text.Append($"int {name}(int a, int b, int c{moreParameters}) {{ int fuel = 12; ");
        _text.AppendLine(Memory ? "int x = 0, v[4] = {0}, *p = a ? &x : &g;" : "");
        Block(Depth, inLoop: false);
        return _text.AppendLine($"out: return {Expression(1)} /**/;").AppendLine("}").ToString();
    }

    private string Pick(params string[] words) => words[_random.Next(words.Length)];

    private string Variable() => Pick("a", "b", "c");

    private string Place() => Memory && _random.Next(2) == 0
        ? Pick(["g", "x", "*p", "v[0]", "v[1]", "h[1]", "h[2]", $"v[{Variable()} & 0x3]", .. Places])
        : Variable();

    private string Fill(string template) =>
        Regex.Replace(template, "@[vpe]", hole => hole.Value switch { "@v" => Variable(), "@p" => Place(), _ => Expression(1) });

    private string Expression(int depth) => _random.Next(depth > 0 ? 8 : 4) switch
    {
        0 => $"{_random.Next(4)}",
        <= 3 => Place(),
        4 => $"({Condition(0)} ? {Expression(depth - 1)} : {Expression(depth - 1)})",
        _ => $"({Expression(depth - 1)} {Pick("+", "-", "*")} {Expression(depth - 1)})",
    };

    private string Condition(int depth) => depth > 0 && _random.Next(3) == 0
        ? $"({Condition(depth - 1)} {Pick("&&", "||")} {Condition(depth - 1)})"
        : $"{Place()} {Pick("<", "<=", "==", "!=", ">")} {Expression(0)}";

    private void Block(int depth, bool inLoop)
    {
        for (int count = _random.Next(1, depth + 3); count > 0; count--)
        {
            Statement(depth, inLoop);
        }
    }

    private void Statement(int depth, bool inLoop)
    {
        void Blocks(bool isLoop, string closing, params string[] openings)
        {
            foreach (string opening in openings)
            {
                _text.AppendLine(opening);
                Block(depth - 1, inLoop || isLoop);
            }

            _text.AppendLine(closing);
        }

        if (Statements.Length > 0 && _random.Next(2) == 0)
        {
            _text.AppendLine(Fill(Pick(Statements)));
            return;
        }

        switch (_random.Next(depth > 0 ? 14 : 8))
        {
            case 0 or 1 when Jumps:
                string jump = inLoop ? Pick("break", "continue", "goto out", "return c") : Pick("goto out", "return b");
                _text.AppendLine($"if ({Condition(1)}) {jump};");
                break;
            case 2 when Memory:
                _text.AppendLine(
                    Pick($"put({Pick("&x", "p", "v", "&g")}, {Variable()});", $"{Variable()} = {Pick("twice(b)", "bump()")};"));
                break;
            case 8:
                Blocks(false, " }", $"if ({Condition(1)}) {{");
                break;
            case 9:
                Blocks(false, " }", $"if ({Condition(1)}) {{", " } else {");
                break;
            case 10 or 11:
                Blocks(true, " }", $"while (fuel-->0x0&&({Condition(1)})) {{");
                break;
            case 12:
                Blocks(true, $" }} while (fuel-->0x0&&({Condition(0)}));;/**/", "do {");
                break;
            case 13 when Jumps:
                Blocks(false, " }", $"switch ({Variable()}) {{ case 0x0: {{}}", "case 0x2: {}", "break; default: {}");
                break;
            default:
                _text.AppendLine($"{Place()} = {Expression(2)};");
                break;
        }
    }
}
