using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;

namespace Triab.Proving.Triples;

/// <summary>
/// Writes the terms and places of one triple in source names. A logical variable is first written as a mark, as only the whole
/// triple shows whether it needs a letter.
/// </summary>
internal sealed partial class Notation(bool isTri, CommandLine? commandLine)
{
    private readonly Dictionary<Term, SourceType> _pointees = [];
    private readonly Dictionary<Term, string> _names = [];
    private readonly HashSet<string> _taken = [];

    public string Null => isTri ? "null" : "NULL";

    public static string Mark(Term leaf) => $"\u0001{leaf.Id}\u0002";

    /// <summary>Gives each mark that occurs twice a letter, and the others <c>_</c>.</summary>
    public Func<string, string> Lettering(IEnumerable<string> texts)
    {
        Dictionary<string, string> letters = [];
        IEnumerable<string> marks = texts.SelectMany(text => Marks().Matches(text)).Select(mark => mark.Value);
        int next = 0;
        foreach (IGrouping<string, string> uses in marks.GroupBy(mark => mark).Where(uses => uses.Count() > 1))
        {
            do
            {
                letters[uses.Key] = $"{(char)('A' + (next % 26))}{(next < 26 ? "" : next / 26)}";
                next++;
            }
            while (_taken.Contains(letters[uses.Key]));
        }

        return text => Marks().Replace(text, mark => letters.GetValueOrDefault(mark.Value, "_"));
    }

    /// <summary>Records the declared type of a value, which names the fields of what it points at.</summary>
    public void Declare(Term value, SourceType? type)
    {
        if (type is { Kind: SourceTypeKind.Pointer or SourceTypeKind.Reference, Element: SourceType pointee } && value.IsLeaf)
        {
            _pointees.TryAdd(value, pointee);
        }
    }

    /// <summary>Such as <c>p</c>, <c>p->next</c> or <c>&amp;total</c>: an address, or the field at it.</summary>
    public string Place(Term start, long offset, long bytes)
    {
        SourceType? type = PointeeOf(start);
        string pointer = Write(start);
        if (type is { Kind: SourceTypeKind.Struct or SourceTypeKind.Union or SourceTypeKind.Array }
            && SourceNames.FieldPath(type, offset, bytes) is string path)
        {
            string separator = path[0] == '[' ? "" : ".";
            return pointer[0] == '&' ? $"{pointer[1..]}{separator}{path}" : path[0] == '[' ? $"(*{pointer}){path}" : $"{pointer}->{path}";
        }

        bool isWhole = isTri || type?.Bytes == bytes;
        return isWhole && offset % bytes == 0
            ? (offset == 0 ? pointer : $"{pointer} + {offset / bytes}")
            : $"{pointer}[{offset}..{offset + bytes}]";
    }

    /// <summary>A value that is stored in a block.</summary>
    public string Stored(Term start, long offset, long bytes, Term value)
    {
        SourceType? type = TypeAt(PointeeOf(start), offset, bytes);
        return Typed(value, type);
    }

    public string Typed(Term value, SourceType? type)
    {
        Declare(value, type);
        return value is Number { Constant: 0 } && type?.Kind == SourceTypeKind.Pointer ? Null : Write(value);
    }

    public string Write(Term term) => term switch
    {
        _ when term.UndefinedBits != 0 => "_",
        Number number => $"{number.Constant}",
        Variable { Meaning: Parameter parameter, Role: VariableKind.Parameter } => Take(parameter.Variable?.Name ?? parameter.Name),
        Variable { Meaning: Global { IsConstant: true } global } when global.Name.StartsWith(".str", StringComparison.Ordinal) => "\"...\"",
        Variable { Meaning: Symbol symbol } => $"&{Take(symbol.SourceName)}",
        Variable { Meaning: StackSlot { Variable: SourceVariable local } } => $"&{local.Name}",
        Content { Bytes: 0 } length when IsWord(length.Address) => $"strlen({Write(length.Address)})",
        Content content when IsWord(content) || IsWord(content.Address.Symbolic) =>
            _names.GetValueOrDefault(term) ?? $"{Write(content.Address.Symbolic!)}[{content.Address.Constant / content.Bytes}]",
        Variable or Content => _names.GetValueOrDefault(term) ?? Mark(term),
        Shifted => $"{Write(term.Symbolic!)} {(term.Constant < 0 ? '-' : '+')} {Int128.Abs(term.Constant)}",
        Sum sum => WriteSum(sum.Addends.ToArray()),
        Member member => WriteMember(member),
        Operation { Operator: Operator.Wrap } wrap =>
            wrap.Left is Shifted or Sum ? Write(wrap.Left) : $"(int{wrap.Right.Constant}_t){Operand(wrap.Left)}",
        Operation operation => $"{Operand(operation.Left)} {SymbolOf(operation.Operator)} {Operand(operation.Right)}",
        _ => $"{{{string.Join(", ", ((Bundle)term).Parts.ToArray().Select(part => Write(part.Value)))}}}",
    };

    public void Name(Term leaf, string name) => _names[leaf] = name;

    /// <summary>Has a cell's content written as the one value that it can have.</summary>
    public void Fix(Content content, long value) => _names[content] = value == 0 && content.IsPointer ? Null : $"{value}";

    /// <summary>Has each value from outside in a condition written as the call that gave it.</summary>
    public void NameReadings(IEnumerable<Term> conditions)
    {
        List<Term> leaves = [];
        conditions.ToList().ForEach(condition => condition.CollectLeaves(leaves));
        foreach (IGrouping<Call, Variable> results in leaves.OfType<Variable>().Distinct().Where(leaf => leaf.Meaning is Call)
            .GroupBy(leaf => (Call)leaf.Meaning!))
        {
            foreach ((int index, Variable result) in results.Index())
            {
                _names[result] = $"{results.Key.Target?.SourceName}()@{results.Key.Location.Line}{(index == 0 ? "" : $"#{index + 1}")}";
            }
        }
    }

    [GeneratedRegex("\u0001[0-9]+\u0002")]
    private static partial Regex Marks();

    public static SourceType? TypeAt(SourceType? type, long offset, long bytes)
    {
        while (type is { Kind: SourceTypeKind.Struct or SourceTypeKind.Union or SourceTypeKind.Array })
        {
            SourceField? field =
                type.Fields.FirstOrDefault(each => each.BitOffset <= 8 * offset && 8 * (offset + bytes) <= each.BitOffset + each.Bits);
            (type, offset) = type is { Kind: SourceTypeKind.Array, Element.Bytes: > 0 }
                ? (type.Element, offset % type.Element.Bytes)
                : (field?.Type, offset - ((field?.BitOffset ?? 0) / 8));
        }

        return type?.Bytes == bytes ? type : null;
    }

    private static string SymbolOf(Operator op) => op switch
    {
        Operator.And => "&",
        Operator.Or => "|",
        Operator.Xor => "^",
        Operator.Multiply => "*",
        Operator.ShiftLeft => "<<",
        Operator.LogicalShiftRight => ">>u",
        Operator.ArithmeticShiftRight => ">>",
        Operator.SignedDivide => "/",
        Operator.UnsignedDivide => "/u",
        Operator.SignedRemainder => "%",
        Operator.UnsignedRemainder => "%u",
        Operator.SignedLess => "<",
        _ => "<u",
    };

    private SourceType? PointeeOf(Term start) => start switch
    {
        Variable { Meaning: Global global } => global.SourceType,
        _ when _pointees.TryGetValue(start, out SourceType? known) => known,
        Variable { Meaning: Parameter parameter } => parameter.Variable?.Type?.Element,
        Content { Address.Symbolic: Term holder } content => TypeAt(PointeeOf(holder), content.Address.Constant, content.Bytes)?.Element,
        _ => null,
    };

    private bool IsWord(Term? term) => term is Content { Address.Symbolic: Variable } && commandLine?.IsWord(term) == true;

    private string Take(string name)
    {
        _taken.Add(name);
        return name;
    }

    public string Operand(Term term) => term.IsLeaf || term is Number ? Write(term) : $"({Write(term)})";

    private string WriteSum(Addend[] addends)
    {
        string text = "";
        foreach ((Term atom, long factor) in addends.OrderBy(addend => addend.Factor < 0))
        {
            string sign = text.Length == 0 ? (factor < 0 ? "-" : "") : (factor < 0 ? " - " : " + ");
            text += factor is 1 or -1 ? $"{sign}{Operand(atom)}" : $"{sign}{Int128.Abs(factor)}*{Operand(atom)}";
        }

        return text;
    }

    private string WriteMember(Member member)
    {
        (Term subject, ValueSet values, ValueSet range) = (member.Subject, member.Values, member.Subject.Range);
        if (subject is Operation { Operator: Operator.SignedLess or Operator.UnsignedLess } less)
        {
            string order = SymbolOf(less.Operator).Replace("<", values.Contains(1) ? "<" : ">=", StringComparison.Ordinal);
            return $"{Operand(less.Left)} {order} {Operand(less.Right)}";
        }

        string Compare(string symbol, long bound)
        {
            if (bound == 0 && subject is Sum { Addends: [{ Factor: 1 } first, { Factor: -1 } second] })
            {
                return $"{Operand(first.Atom)} {symbol} {Operand(second.Atom)}";
            }

            bool isNullTest = bound == 0 && subject.IsPointer && symbol is "==" or "!=";
            return $"{(subject is Operation ? Operand(subject) : Write(subject))} {symbol} {(isNullTest ? Null : bound)}";
        }

        string Within(long low, long high) => (low == high, low == range.Min, high == range.Max) switch
        {
            (true, _, _) => Compare("==", low),
            (_, true, _) => high == -1 ? Compare("<", 0) : Compare("<=", high),
            (_, _, true) => low == 1 ? Compare(">", 0) : Compare(">=", low),
            _ => $"{Compare(">=", low)} && {Compare("<=", high)}",
        };

        if (!values.IsSingle && range.Except(values) is { IsSingle: true } excluded)
        {
            return Compare("!=", excluded.Min);
        }

        string[] parts = [.. Enumerable.Range(0, values.IntervalCount).Select(index => Within(values.Low(index), values.High(index)))];
        return parts.Length == 1 ? parts[0] : $"({string.Join(" || ", parts)})";
    }
}
