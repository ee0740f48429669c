using System.Text;
using Wcwidth;

namespace Triab.Reports;

/// <summary>A source line made fit for a terminal, and the cells that a place covers in it.</summary>
internal sealed record SourceExcerpt(string Text, int Start, int Width)
{
    private const int TabCells = 4;
    private const int MaxLetters = 160;

    /// <summary>Null if the line cannot be read. A long line is cut around the place.</summary>
    public static SourceExcerpt? Of(Place place)
    {
        if (place.Source.Line(place.Line) is not { } line)
        {
            return null;
        }

        int start = Math.Min(place.Column - 1, line.Length);
        int first = line.Length <= MaxLetters ? 0 : Math.Max(0, start - MaxLetters / 2);
        int last = Math.Min(line.Length, first + MaxLetters);
        int end = Math.Min(place.EndColumn - 1, last);

        var text = new StringBuilder();
        int before = Append(text, (first > 0 ? "..." : "") + line[first..start], cell: 0);
        int after = Append(text, line[start..end], before);
        Append(text, line[end..last] + (last < line.Length ? "..." : ""), after);
        return new SourceExcerpt(text.ToString().TrimEnd(), before, Math.Max(1, after - before));
    }

    /// <summary>Returns the cell after the piece.</summary>
    private static int Append(StringBuilder text, string piece, int cell)
    {
        foreach (Rune letter in TerminalText.Escape(piece).EnumerateRunes())
        {
            bool isTab = letter.Value == '\t';
            int cells = isTab ? TabCells - cell % TabCells : letter.IsAscii ? 1 : Math.Max(0, UnicodeCalculator.GetWidth(letter));
            text.Append(isTab ? new string(' ', cells) : letter.ToString());
            cell += cells;
        }

        return cell;
    }
}
