using System.Text;
using System.Text.RegularExpressions;

namespace Triab.Optimizer.Llvm;

/// <summary>The lines of one function, from <c>define</c> to the last before its closing brace.</summary>
/// <param name="Symbol">The name as it is spelled, with its <c>@</c>.</param>
/// <param name="Length">How many lines it had in the input.</param>
internal sealed record FunctionLines(string Symbol, int FirstLine, int Length)
{
    public required List<string> Lines { get; set; }

    public FunctionText? Parse() => FunctionText.Parse(Lines, FirstLine);
}

/// <summary>A module's text. Whatever is not edited is written back byte for byte.</summary>
internal sealed partial class ModuleText
{
    // From this version on, LLVM accepts gaps in the numbers of unnamed values.
    private const int FirstVersionWithGaps = 19;

    private readonly string[] _lines;
    private readonly List<int> _firstLines = [];
    private readonly HashSet<string> _declared = [];
    private readonly List<string> _addedDeclarations = [];
    private readonly Dictionary<string, Func<int, int>> _renumbered = [];
    private readonly int _endOfFunctions;

    public ModuleText(string text)
    {
        _lines = text.Split('\n');
        for (int index = 0; index < _lines.Length; index++)
        {
            ReadOnlySpan<char> line = _lines[index].AsSpan().TrimStart();
            if (line.StartsWith("define ") && EndOfBody(index) is int end)
            {
                Functions.Add(new FunctionLines(SymbolIn(_lines[index]), index + 1, end - index) { Lines = [.. _lines[index..end]] });
                _firstLines.Add(index + 1);
                index = end;
                _endOfFunctions = index + 1;
            }
            else if (line.StartsWith("declare "))
            {
                _declared.Add(SymbolIn(_lines[index]));
            }
            else if (line.StartsWith("%"))
            {
                TypeNames.Add(line[..IrSpelling.EndOfName(line.ToString(), 1)].ToString());
            }
        }

        IsRecent = text.Contains("\n    #dbg_", StringComparison.Ordinal)
            || (Producer().Match(text) is { Success: true } producer && int.Parse(producer.Groups[1].ValueSpan) >= FirstVersionWithGaps);
        IsSanitized = text.Contains(" sanitize_address", StringComparison.Ordinal);
        HasUseListOrders = text.Contains("\nuselistorder", StringComparison.Ordinal)
            || text.Contains("\n  uselistorder", StringComparison.Ordinal);
    }

    public List<FunctionLines> Functions { get; } = [];

    /// <summary>Named types share the sigil of local values.</summary>
    public HashSet<string> TypeNames { get; } = [];

    /// <summary>Whether the text shows that LLVM 19 or later wrote it.</summary>
    public bool IsRecent { get; }

    /// <summary>Whether some function is marked for AddressSanitizer.</summary>
    public bool IsSanitized { get; }

    /// <summary>These directives count each value's uses, so any edit may contradict them.</summary>
    public bool HasUseListOrders { get; }

    public FunctionLines? FunctionAt(int line)
    {
        int index = _firstLines.BinarySearch(line) is var found && found >= 0 ? found : ~found - 1;
        return index >= 0 && line < Functions[index].FirstLine + Functions[index].Length ? Functions[index] : null;
    }

    public bool Declares(string symbol) => _declared.Contains(symbol);

    /// <summary>Declares a function unless the module does, and returns its symbol.</summary>
    public string Declare(string result, string symbol, string parameters)
    {
        if (_declared.Add(symbol))
        {
            _addedDeclarations.Add($"declare {result} {symbol}({parameters})");
        }

        return symbol;
    }

    /// <summary>Closes the gaps that removed values left in a function's numbering, if this version of LLVM needs that.</summary>
    public void CloseGaps(FunctionLines function, List<int> removed)
    {
        if (IsRecent || removed.Count == 0)
        {
            return;
        }

        removed.Sort();
        int Renumber(int number) => number - (removed.BinarySearch(number) is var found && found >= 0 ? found : ~found);
        _renumbered[function.Symbol] = Renumber;
        function.Lines = [.. function.Lines.Select(line =>
        {
            line = IrSpelling.Substitute(line, name => IrSpelling.NumberOf(name) is int number ? $"%{Renumber(number)}" : null);
            return NumberedLabel().Replace(line, match => Renumber(int.Parse(match.ValueSpan)).ToString());
        })];
    }

    public string Write()
    {
        var text = new StringBuilder();
        int next = 0;
        foreach (FunctionLines function in Functions)
        {
            Append(_lines[next..(function.FirstLine - 1)]);
            Append(function.Lines);
            next = function.FirstLine - 1 + function.Length;
        }

        Append(_lines[next.._endOfFunctions]);
        Append(_addedDeclarations.SelectMany(declaration => new[] { "", declaration }));
        Append(_lines[_endOfFunctions..]);
        return text.ToString(0, text.Length - 1);

        void Append(IEnumerable<string> lines)
        {
            foreach (string line in lines)
            {
                bool isStale = _renumbered.Count > 0 && line.Contains("blockaddress(", StringComparison.Ordinal);
                text.Append(isStale ? RenumberAddresses(line) : line).Append('\n');
            }
        }
    }

    private static string SymbolIn(string line)
    {
        int start = Math.Max(line.IndexOf('@', StringComparison.Ordinal), 0);
        return line[start..IrSpelling.EndOfName(line, start + 1)];
    }

    // Apple's clang has version numbers of its own.
    [GeneratedRegex(@"!\{!""(?!Apple)[^""\n]{0,40}clang version (\d{1,3})\.")]
    private static partial Regex Producer();

    // A block's number as its label, or in the comment that lists predecessors.
    [GeneratedRegex(@"(?<=^\s*)[0-9]{1,9}(?=:)|(?<=^\s*[^\s;]+:\s+; preds = .*%)[0-9]{1,9}\b")]
    private static partial Regex NumberedLabel();

    // Strings are matched too, so that they are passed over.
    [GeneratedRegex(@"blockaddress\((@[-\w.$]+|@""[^""]*""),\s*%([0-9]{1,9})\)|""[^""]*""")]
    private static partial Regex NumberedAddress();

    private string RenumberAddresses(string line) => NumberedAddress().Replace(line, match =>
        _renumbered.TryGetValue(match.Groups[1].Value, out Func<int, int>? renumber)
            ? $"blockaddress({match.Groups[1].Value}, %{renumber(int.Parse(match.Groups[2].ValueSpan))})"
            : match.Value);

    /// <summary>Null if the body does not end with a brace on a line of its own.</summary>
    private int? EndOfBody(int start)
    {
        for (int index = start + 1; index < _lines.Length; index++)
        {
            ReadOnlySpan<char> line = _lines[index].AsSpan().TrimStart();
            if (line.StartsWith("}") || line.StartsWith("define "))
            {
                return IrSpelling.WithoutComments(_lines[index]) == "}" ? index : null;
            }
        }

        return null;
    }
}
