using System.Text.RegularExpressions;
using Triab.Workspace;

namespace Triab.Bench.Varying;

/// <summary>A function as it stands in its file.</summary>
/// <param name="Prefix">What comes before the name.</param>
/// <param name="Parameters">Without their brackets.</param>
/// <param name="Body">With its braces.</param>
internal sealed record Definition(Token[] Prefix, string Name, Token[] Parameters, Token[] Body)
{
    public string PrefixText => Prefix is [.., { Text: "*" }] ? Prefix.Text() : $"{Prefix.Text()} ";

    public bool IsFault => Name.EndsWith("_bad", StringComparison.Ordinal);

    public bool IsTwin => Name.EndsWith("_ok", StringComparison.Ordinal);
}

/// <summary>A C file of test cases: its functions, its macros, and the rules that its comments expect.</summary>
internal sealed partial class CaseFile
{
    private const int NameAndBrackets = 3;

    private readonly string[] _lines;
    private readonly Token[] _tokens;

    /// <param name="name">The path below the directory of cases.</param>
    public CaseFile(string name, string text)
    {
        Name = name;
        _lines = text.Split('\n');
        _tokens = Tokens.Read(text);
        foreach (Token directive in _tokens.Where(token => token.IsDirective))
        {
            if (Tokens.Read(directive.Text[1..]) is [{ Text: "define" }, var macro, .. var replacement])
            {
                Macros.Add(macro.Text);
                NamesInMacros.UnionWith(replacement.Names());
                if (replacement is [.., { Text: ";" or "}" }])
                {
                    StatementMacros.Add(macro.Text);
                }
            }
        }

        ReadFunctions(_tokens);
    }

    public string Name { get; }

    /// <summary>The files of one folder are one program, and any other file is a program by itself.</summary>
    public string Program => Name.Split(Path.DirectorySeparatorChar)[0];

    public bool IsCompiled => Path.GetExtension(Name) == ".c";

    public List<Definition> Functions { get; } = [];

    public HashSet<string> Macros { get; } = [];

    public HashSet<string> StatementMacros { get; } = [];

    public HashSet<string> NamesInMacros { get; } = [];

    /// <summary>The C files and headers of a directory and its folders.</summary>
    public static CaseFile[] ReadAll(string directory) => Directory.Exists(directory)
        ? [
            .. Directory.EnumerateFiles(directory, "*", SearchOption.AllDirectories)
                .Where(path => Path.GetExtension(path) is ".c" or ".h")
                .Order(StringComparer.Ordinal)
                .Select(path => new CaseFile(Path.GetRelativePath(directory, path), UserFile.ReadText(path))),
        ]
        : throw new Ir.InputException($"{directory} is not a directory. Name one that holds C test cases.");

    public string IndentOf(int line) => new([.. _lines[line - 1].TakeWhile(char.IsWhiteSpace)]);

    /// <summary>All that a verdict may rest on. The faults would only compete with their variants for a report.</summary>
    public string TextWithoutFaults()
    {
        string[] lines = [.. _lines];
        foreach (Definition fault in Functions.Where(function => function.IsFault))
        {
            (int first, int last) = (fault.Prefix[0].Line, fault.Body[^1].Line);
            bool IsOwn(Token token) => token.Line >= first && token.Line <= last;
            bool sharesLine = _tokens.Count(IsOwn) > fault.Prefix.Length + fault.Parameters.Length + fault.Body.Length + NameAndBrackets;
            if (!sharesLine && _tokens.Where(token => token.Text == fault.Name).All(IsOwn))
            {
                Array.Fill(lines, "", first - 1, last - first + 1);
            }
        }

        return string.Join('\n', lines);
    }

    /// <summary>Whether a function or its callees call anything from outside the file besides <c>free</c>.</summary>
    public bool CanAllocate(Definition function) => CalleesOf(function).Append(function)
        .SelectMany(each => each.Body.Where((_, index) => each.Body.IsCall(index)))
        .Any(called => called.Text != "free" && !Functions.Exists(each => each.Name == called.Text));

    /// <summary>The other functions of this file that a function names, directly or through them.</summary>
    public Definition[] CalleesOf(Definition function)
    {
        HashSet<string> reached = [function.Name];
        var pending = new Stack<Definition>([function]);
        while (pending.TryPop(out Definition? caller))
        {
            HashSet<string> named = [.. caller.Body.Names()];
            foreach (Definition callee in Functions.Where(each => named.Contains(each.Name) && reached.Add(each.Name)))
            {
                pending.Push(callee);
            }
        }

        return [.. Functions.Where(each => each != function && reached.Contains(each.Name))];
    }

    /// <summary>The rules expected in a faulty function or, failing that, in its callees. A twin has none.</summary>
    public string[] RulesOf(Definition function)
    {
        string[] own = [.. RulesIn(function)];
        return !function.IsFault ? [] : own.Length > 0 ? own : [.. CalleesOf(function).SelectMany(RulesIn)];
    }

    /// <summary>Why a fault or twin cannot be rewritten, or null if it can.</summary>
    public string? ObstacleIn(Definition function)
    {
        Token[] body = function.Body;
        bool HasPair(string first, string second) => body.Where((token, at) => token.Text == first && body.At(at + 1) == second).Any();
        (bool Applies, string Reason)[] obstacles =
        [
            (function.Parameters.Has("..."), "it is variadic"),
            (HasPair("goto", "*"), "it has a computed goto"),
            (body.Has("setjmp", "_setjmp", "sigsetjmp"), "it calls setjmp"),
            (HasPair("(", "{"), "it has a statement inside an expression"),
            (body.Any(token => token.IsDirective), "it has a preprocessor directive"),
            (function.Prefix.Has("static") || !IsCompiled, "a copy of it would need callers"),
            (function.IsFault && RulesOf(function).Length == 0, "no comment says which rule it breaks"),
        ];
        if (obstacles.FirstOrDefault(obstacle => obstacle.Applies).Reason is string reason)
        {
            return reason;
        }

        try
        {
            _ = new Draft(this, function);
            return null;
        }
        catch (FormatException fault)
        {
            return fault.Message;
        }
    }

    private IEnumerable<string> RulesIn(Definition function) => _lines[(function.Body[0].Line - 1)..function.Body[^1].Line]
        .SelectMany(line => Expectation().Match(line).Groups["rule"].Captures.Select(capture => capture.Value))
        .Distinct();

    private void ReadFunctions(Token[] tokens)
    {
        int start = 0;
        int previous = 0;
        for (int index = 0; index < tokens.Length; previous = index, index = tokens.After(index))
        {
            if (tokens[index].IsDirective || tokens[index].Text == ";")
            {
                start = index + 1;
            }
            else if (tokens[index].Text == "{" && tokens[previous].Text == "(" && previous > start + 1 && tokens[previous - 1].IsWord)
            {
                int end = tokens.After(index);
                Token[] parameters = tokens[(previous + 1)..(index - 1)];
                Functions.Add(new Definition(tokens[start..(previous - 1)], tokens[previous - 1].Text, parameters, tokens[index..end]));
                start = end;
            }
        }
    }

    [GeneratedRegex(@"// expect: (?:(?<rule>[a-z-]+)(?: \(\w+\))?(?:, )?)+")]
    private static partial Regex Expectation();
}
