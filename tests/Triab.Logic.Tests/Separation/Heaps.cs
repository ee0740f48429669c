using System.Text.RegularExpressions;
using Triab.Logic.Separation;

namespace Triab.Logic.Tests.Separation;

/// <summary>Reads heaps as the printer writes them. A variable is one letter.</summary>
internal static class Heaps
{
    /// <summary><c>sll</c>: a payload, then the link. <c>dll</c>: a payload, then an embedded pair of links.</summary>
    public static readonly NodeShape Single = new(BlockBytes: 16, NextOffset: 8);
    public static readonly NodeShape Double = new(BlockBytes: 24, LinkOffset: 8, NextOffset: 0, PreviousOffset: 8);

    private static readonly HeapPrinter Printer = new(variable => variable < 128 ? $"{(char)variable}" : $"v{variable}");

    public static string Show(SymbolicHeap heap) =>
        Printer.Print(heap with { Atoms = [.. heap.Atoms.OrderBy(Printer.Print, StringComparer.Ordinal)] });

    public static SymbolicHeap Parse(string text)
    {
        Match binder = Regex.Match(text, @"^exists ([^.]*)\. ");
        SymbolicHeap heap = SymbolicHeap.Empty with { Existentials = [.. binder.Groups[1].Value.Where(char.IsLetter).Select(c => (int)c)] };
        return text[binder.Length..].Split(["&&", "*"], StringSplitOptions.TrimEntries).Select(Part)
            .Aggregate(heap, (sum, part) => sum.Star(part));
    }

    private static SymbolicHeap Part(string text)
    {
        string[] words = text.Split([' ', '(', ')', ','], StringSplitOptions.RemoveEmptyEntries);
        HeapTerm Term(int index) => words[index] switch
        {
            "null" => HeapTerm.Null,
            [>= 'A'] name => new(name[0]),
            [>= 'A', .. var offset] name => new(name[0], long.Parse(offset)),
            var number => HeapTerm.Constant(long.Parse(number)),
        };
        Segment List(NodeShape shape) => new(Term(1), Term(2), shape) { IsNonEmpty = words[0].EndsWith('+') };
        return words switch
        {
            ["emp"] => SymbolicHeap.Empty,
            ["true"] => SymbolicHeap.Empty with { IsOpen = true },
            [_, "==" or "!=", _] => new([new(Term(0), Term(2), words[1] == "==")], []),
            [_, "|->" or "|->4", _] => new([], [new PointsTo(Term(0), Term(2), words[1] == "|->" ? 8 : 4)]),
            ["freed", _] => new([], [new Freed(Term(1))]),
            ["block", _, var bytes] => new([], [new Allocation(Term(1), long.Parse(bytes))]),
            ["ls" or "ls+", _, _] => new([], [List(NodeShape.Cell)]),
            ["sll" or "sll+", _, _] => new([], [List(Single)]),
            ["dll" or "dll+", _, _, _, _] => new([], [List(Double) with { Previous = Term(3), Last = Term(4) }]),
            ["snode", _, _] => new([], [.. Single.NodeAt(Term(1), Term(2))]),
            ["dnode", _, _, _] => new([], [.. Double.NodeAt(Term(1), Term(2), Term(3))]),
            _ => throw new FormatException(text),
        };
    }
}
