using System.Text;
using Triab.Ir;

namespace Triab.Dependence.Slicing;

/// <summary>A node for the initial value of each global, which depends on a node for each line that states it.</summary>
internal sealed class InitialValues
{
    /// <summary>The text says nothing of where a file ends, so this many empty lines are taken for that.</summary>
    private const int LongestGap = 100;

    private readonly DependenceGraph _graph;
    private readonly Func<SourceLocation, string> _textAt;
    private readonly Dictionary<Global, int> _nodes;

    public InitialValues(DependenceGraph graph, Module module, Func<SourceLocation, string> textAt)
    {
        (_graph, _textAt) = (graph, textAt);
        _nodes = module.Globals.Where(global => global is { IsDefined: true, IsStringLiteral: false })
            .ToDictionary(global => global, _ => graph.Add());
        foreach ((Global global, int node) in _nodes)
        {
            if (global is { SourceType: not null, Location.File.IsSystem: false })
            {
                AddLines(node, global.Location);
            }

            foreach (Patch patch in global.Initializer!.Patches)
            {
                Use(node, patch.Value);
            }
        }
    }

    public IEnumerable<(Global Global, int Node)> OfVariables =>
        _nodes.Where(each => !each.Key.IsConstant).Select(each => (each.Key, each.Value));

    /// <summary>A constant has no region. Whatever reads it got its address from somewhere, and that place stands for the read.</summary>
    public void Use(int user, Value value)
    {
        if (value is not SymbolAddress { Symbol: Global { IsConstant: true } constant } || !_nodes.TryGetValue(constant, out int node))
        {
            return;
        }

        _graph.Depend(user, node);

        // The initial value of a local array or struct is a constant that has no place of its own.
        if (constant.IsLocalTemplate && _graph.Owners[user] is { Location.File.IsSystem: false } copy)
        {
            AddLines(user, copy.Location);
        }
    }

    /// <summary>The letters of a line that are neither in a literal nor in a comment.</summary>
    private static string CodeIn(string line, ref bool isInComment)
    {
        var code = new StringBuilder();
        char quote = '\0';
        for (int index = 0; index < line.Length; index++)
        {
            ReadOnlySpan<char> rest = line.AsSpan(index);
            if (isInComment || (quote == '\0' && rest.StartsWith("/*")))
            {
                bool turns = !isInComment || rest.StartsWith("*/");
                isInComment ^= turns;
                index += turns ? 1 : 0;
            }
            else if (quote != '\0')
            {
                index += rest[0] == '\\' ? 1 : 0;
                quote = rest[0] == quote ? '\0' : quote;
            }
            else if (rest.StartsWith("//"))
            {
                break;
            }
            else
            {
                quote = rest[0] is '"' or '\'' ? rest[0] : '\0';
                code.Append(rest[0]);
            }
        }

        return code.ToString().Trim();
    }

    /// <summary>The IR has only the line of the name, so the rest of a declaration is found in the text.</summary>
    private void AddLines(int user, SourceLocation start)
    {
        void Add(SourceLocation at) => _graph.Depend(user, _graph.Add(new Unknown(IrType.Void, "initial value", []) { Location = at }));

        Add(start);
        (bool isInComment, int depth, int gap) = (false, 0, 0);
        for (SourceLocation at = start; gap < LongestGap; at = new SourceLocation(at.File, at.Line + 1, 1))
        {
            string text = _textAt(at);
            string code = CodeIn(text, ref isInComment);
            gap = text.Length == 0 ? gap + 1 : 0;
            if (at != start && code.Length > 0)
            {
                Add(at);
            }

            foreach (char letter in code)
            {
                depth += letter switch { '{' => 1, '}' => -1, _ => 0 };
                if (depth <= 0 && letter == ';')
                {
                    return;
                }
            }

            // A macro may declare a variable with no semicolon after it.
            if (at == start && !code.AsSpan().ContainsAny('=', '{') && !_textAt(new(at.File, at.Line + 1, 1)).TrimStart().StartsWith('='))
            {
                return;
            }
        }
    }
}
