namespace Triab.Ir;

/// <summary>Suggests what a misspelt word was meant to be.</summary>
public static class Spelling
{
    private const int LongestWord = 200;

    /// <summary>The candidate that the fewest edits lead to, and the first of those. There must be a candidate.</summary>
    public static string Nearest(string word, IEnumerable<string> candidates)
    {
        string lower = word[..Math.Min(word.Length, LongestWord)].ToLowerInvariant();
        return candidates.MinBy(candidate => (Holds(candidate, lower) ? 0 : 1, Distance(lower, candidate.ToLowerInvariant())))!;
    }

    private static bool Holds(string candidate, string word) =>
        word.Length > 3 && candidate.Contains(word, StringComparison.OrdinalIgnoreCase);

    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int column = 1; column <= to.Length; column++)
            {
                int replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(replaced, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        return row[^1];
    }
}
