using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>The lengths of the strings that library calls have written, and of those that came from outside the program.</summary>
public sealed class Strings(Solver solver, Symbols symbols)
{
    private readonly TermFactory _terms = solver.Terms;

    /// <summary>By the source of the span that holds the string.</summary>
    private readonly Dictionary<Term, (Term Length, long Bytes)> _lengths = [];

    /// <summary>One name for each, so that a test of a length holds for the next use of it.</summary>
    private readonly Dictionary<(Term Start, Term? Cut, long Longest), Variable> _received = [];

    /// <summary>The results of searches, each with the furthest that it can be from the start of its string.</summary>
    public Dictionary<Term, Term> Positions { get; } = [];

    /// <summary>The source for a span of unknown characters, of which so many come before the first zero.</summary>
    public Variable SourceOf(Term length, long bytes, Event? receipt)
    {
        Variable source = symbols.Next(VariableKind.Unknown, ValueSet.All, receipt);
        if (_lengths.GetValueOrDefault(source, (length, bytes)) != (length, bytes))
        {
            source = _terms.Fresh(VariableKind.Unknown, ValueSet.All, receipt);
        }

        _lengths[source] = (length, bytes);
        return source;
    }

    /// <summary>Null unless the address lies in such a string, which at most has been cut short since.</summary>
    public Term? LengthAt(State state, MemoryObject block, Term offset)
    {
        long start = Math.Max(0, solver.ValuesOf(state.Condition, offset).Min);
        int index = Contents.FirstAfter(block.Cells, start);
        if (index == block.Cells.Length || block.Cells[index] is not { IsSpan: true, Value.Symbolic: Variable source } span
            || span.Offset > start)
        {
            return null;
        }

        long skipped = span.Value.Constant + start - span.Offset;
        long longest = Math.Min(span.End, (block.Size as Number)?.Constant ?? Cell.Endless) - start - 1;
        Element[] cuts = Array.FindAll(block.Elements, element => element.IsWritten);
        Event? receipt = OutsideData.ReceiptOf(source);
        if (_lengths.TryGetValue(source, out (Term Length, long Bytes) written))
        {
            Term length = written.Length;
            ValueSet lengths = solver.ValuesOf(state.Condition, length);
            bool isWhole = span.End >= Cell.Endless || Math.Min(lengths.Max, written.Bytes - 1) < span.Value.Constant + span.Bytes;
            if (offset is Number && cuts.Length == 0 && isWhole && skipped <= lengths.Min)
            {
                return _terms.Add(length, -skipped);
            }

            (receipt, longest) = (OutsideData.ReceiptIn(length), Math.Min(longest, lengths.Max - skipped));
        }

        if (receipt is null || longest is < 0 or > int.MaxValue || Array.Exists(cuts, cut => cut.Value is not Number { Constant: 0 }))
        {
            return null;
        }

        Term? lastCut = null;
        foreach (Element cut in cuts)
        {
            lastCut = _terms.Add(cut.Index, cut.Offset);
            longest = Math.Clamp(Math.Max(start, solver.ValuesOf(state.Condition, lastCut).Max) - start, 0, longest);
        }

        var key = (_terms.Add(source, offset), lastCut, longest);
        return _received.TryGetValue(key, out Variable? known)
            ? known
            : _received[key] = _terms.Fresh(VariableKind.Unknown, ValueSet.Between(0, longest), receipt);
    }
}
