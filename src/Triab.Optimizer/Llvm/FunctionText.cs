using Triab.Graphs;

namespace Triab.Optimizer.Llvm;

/// <summary>One function's lines as statements and blocks. Unlike the IR, it keeps unreachable blocks and every type's spelling.</summary>
internal sealed class FunctionText
{
    public const string OddLayout = "the function's text is not laid out as LLVM prints it; pass it through 'opt -S' first";

    private readonly HashSet<string> _names = [];
    private readonly Dictionary<string, int> _lastSuffix = [];

    private FunctionText(List<Statement> statements) => Statements = statements;

    /// <summary>From the line of <c>define</c> to the last one before the closing brace.</summary>
    public List<Statement> Statements { get; }

    /// <summary>Each block's name, with its <c>%</c>.</summary>
    public List<string> Labels { get; } = [];

    /// <summary>The statement after which each block's instructions start: its label, or the function's first line.</summary>
    public List<Statement> Heads { get; } = [];

    public Digraph Graph { get; private set; } = null!;

    /// <summary>Null unless the function is laid out as LLVM prints it, with one instruction or label to a line.</summary>
    public static FunctionText? Parse(List<string> lines, int firstLine)
    {
        var function = new FunctionText(Group(lines, firstLine));
        return function.Statements[0].Operands.EndsWith('{') && function.FindBlocks() ? function : null;
    }

    /// <summary>An unused name that recalls another: <c>%p.saved</c>, or with no role <c>%p.1</c>.</summary>
    public string FreshName(string like, string? role)
    {
        string stem = (like is [_, '"' or (>= '0' and <= '9'), ..] ? "%v" : like) + (role is null ? "" : "." + role);
        string name = stem;
        while (!_names.Add(name))
        {
            name = $"{stem}.{_lastSuffix[stem] = _lastSuffix.GetValueOrDefault(stem) + 1}";
        }

        return name;
    }

    public List<string> Write() => [.. Statements.SelectMany(statement => statement.Written)];

    private static List<Statement> Group(List<string> lines, int firstLine)
    {
        var statements = new List<Statement>();
        var continuedTo = new Dictionary<int, int>();
        int last = 0;
        for (int index = 0; index < lines.Count; index++)
        {
            var statement = new Statement(firstLine + index, lines[index]);
            if (index == 0 || statement.StandsAlone || statement.Opcode == "")
            {
                last = statement.Opcode == "" ? last : statements.Count;
                statements.Add(statement);
            }
            else
            {
                statements.RemoveRange(last + 1, statements.Count - last - 1);
                continuedTo[last] = index;
            }
        }

        foreach ((int position, int end) in continuedTo)
        {
            int start = statements[position].Line - firstLine;
            statements[position] = new Statement(firstLine + start, string.Join('\n', lines[start..(end + 1)]));
        }

        return statements;
    }

    private bool FindBlocks()
    {
        string entry = DeclareParameters(Statements[0].Operands);
        var terminators = new List<Statement>();
        foreach (Statement statement in Statements.Skip(1).Where(statement => statement.Opcode != ""))
        {
            bool isLabel = statement.Opcode == Statement.Label;
            bool isBetweenBlocks = Labels.Count == terminators.Count;
            if (isLabel != isBetweenBlocks && Labels.Count > 0)
            {
                return false;
            }

            if (isBetweenBlocks)
            {
                Labels.Add(isLabel ? statement.Name! : entry);
                Heads.Add(isLabel ? statement : Statements[0]);
            }

            statement.Block = Labels.Count - 1;
            _names.Add(statement.Name ?? entry);
            if (statement.IsTerminator)
            {
                terminators.Add(statement);
            }
        }

        return Labels.Count > 0 && Labels.Count == terminators.Count && FindEdges(terminators);
    }

    private bool FindEdges(List<Statement> terminators)
    {
        var blocks = new Dictionary<string, int>();
        if (!Labels.All(label => blocks.TryAdd(label, blocks.Count)))
        {
            return false;
        }

        var edges = new List<(int, int)>();
        foreach (Statement terminator in terminators)
        {
            string text = terminator.Operands;
            foreach (Range name in IrSpelling.Locals(text).Where(name => text.AsSpan(..name.Start).TrimEnd().EndsWith("label")))
            {
                if (blocks.GetValueOrDefault(text[name]) is not (> 0 and int target))
                {
                    return false;
                }

                edges.Add((terminator.Block, target));
            }
        }

        Graph = new Digraph(Labels.Count, edges);
        return true;
    }

    /// <summary>Returns the name of an entry block that has no label: the next number after the unnamed parameters.</summary>
    private string DeclareParameters(string header)
    {
        int open = IrSpelling.EndOfName(header, header.IndexOf('@', StringComparison.Ordinal) + 1);
        int next = 0;
        foreach (string parameter in header.IndexOf('(', open) is >= 0 and int start ? IrSpelling.Arguments(header, start) : [])
        {
            Range last = IrSpelling.Locals(parameter).LastOrDefault();
            string? name = last.Start.Value > 0 && last.End.Value == parameter.Length ? parameter[last] : null;
            _names.Add(name ?? "");
            next = name is null ? next + (parameter == "..." ? 0 : 1) : IrSpelling.NumberOf(name) + 1 ?? next;
        }

        return $"%{next}";
    }
}
