using System.Text;

namespace Triab.Tests;

/// <summary>Writes random valid <c>.tri</c> programs, a statement to a line. The entry is <c>main(a, b, c)</c>.</summary>
internal sealed class TriGenerator(int seed)
{
    private static readonly string[] Variables = ["a", "b", "c"];

    private readonly Random _random = new(seed);
    private readonly StringBuilder _text = new();
    private int _callable;
    private int _counters;

    public int Statements { get; init; } = 5;

    public int Depth { get; init; } = 2;

    /// <summary>How many procedures there are besides main. None is recursive.</summary>
    public int Procedures { get; init; }

    public bool Heap { get; init; } = true;

    /// <summary>Without it, values are only copied and tested for equality.</summary>
    public bool Arithmetic { get; init; } = true;

    /// <summary>Bare <c>+</c>, and <c>malloc()</c> if there is a heap.</summary>
    public bool Choices { get; init; }

    public bool WeightedChoices { get; init; }

    /// <summary><c>assume</c> and <c>error()</c>.</summary>
    public bool Stops { get; init; } = true;

    /// <summary>Loops that count to at most 3.</summary>
    public bool CountedLoops { get; init; } = true;

    /// <summary>Loops on any condition, which may never end.</summary>
    public bool FreeLoops { get; init; }

    public string Generate()
    {
        for (_callable = 0; _callable < Procedures; _callable++)
        {
            _text.AppendLine($"proc f{_callable}(a, b, c) {{");
            Block(Depth - 1, 1);
            _text.AppendLine($"    return {Variable()};").AppendLine("}");
        }

        _text.AppendLine("proc main(a, b, c) {");
        Block(Depth, 1);
        return _text.AppendLine("}").ToString();
    }

    private string Pick(params string[] words) => words[_random.Next(words.Length)];

    private string Variable() => Pick(Variables);

    private string Expression(int depth = 2) => _random.Next(Arithmetic && depth > 0 ? 7 : 4) switch
    {
        0 => Heap ? Pick("null", "1", "2") : $"{_random.Next(-2, 5)}",
        <= 3 => Variable(),
        4 => $"({Expression(depth - 1)} {Pick("/", "%")} {_random.Next(1, 4)})",
        _ => $"({Expression(depth - 1)} {Pick("+", "-", "*")} {Expression(depth - 1)})",
    };

    private string Condition(int depth = 1) => _random.Next(depth > 0 ? 6 : 4) switch
    {
        <= 3 => $"{Variable()} {(Arithmetic ? Pick("==", "!=", "<", "<=", ">", ">=") : Pick("==", "!="))} {Expression(1)}",
        4 => $"!({Condition(depth - 1)})",
        _ => $"({Condition(depth - 1)} {Pick("&&", "||")} {Condition(depth - 1)})",
    };

    private void Block(int depth, int indent)
    {
        for (int count = _random.Next(1, Math.Max(Statements - 2 * (indent - 1), 2) + 1); count > 0; count--)
        {
            while (!TryStatement(depth, indent))
            {
                // That kind of statement is switched off, so draw another.
            }
        }
    }

    private bool TryStatement(int depth, int indent)
    {
        bool Line(string text) => _text.Append(' ', 4 * indent).AppendLine(text) is not null;
        bool Blocks(params string[] openings)
        {
            foreach (string opening in openings)
            {
                Line(opening);
                Block(depth - 1, indent + 1);
            }

            return Line("}");
        }

        bool CountedLoop(string counter) =>
            Line($"{counter} := 0;") && Blocks($"while {counter} != {_random.Next(4)} {{ {counter} := {counter} + 1;");

        return _random.Next(20) switch
        {
            <= 2 => Line($"{Variable()} := {Expression()};"),
            3 or 4 => Heap && Line($"{Variable()} := {(Choices ? Pick("alloc", "malloc") : "alloc")}();"),
            5 or 6 => Heap && Line($"{Variable()} := [{Variable()}];"),
            7 or 8 => Heap && Line($"[{Variable()}] := {Expression(1)};"),
            9 => Heap && Line($"free({Variable()});"),
            10 => Stops && Line(_random.Next(3) == 0 ? "error();" : $"assume {Condition()};"),
            11 => _callable > 0 && Line($"{Variable()} := f{_random.Next(_callable)}({Variable()}, {Variable()}, {Expression(1)});"),
            _ when depth <= 0 => false,
            12 => Blocks($"if {Condition()} {{"),
            13 => Blocks($"if {Condition()} {{", "} else {"),
            14 or 15 => Choices && Blocks("{", "} + {"),
            16 or 17 => WeightedChoices && Blocks("{", $"}} +[{Pick("1/2", "1/3", "0.9")}] {{"),
            18 => CountedLoops && CountedLoop($"i{_counters++}"),
            _ => FreeLoops && Blocks($"while {Condition()} {{"),
        };
    }
}
