namespace Triab.Tests;

internal static class TextMutator
{
    /// <summary>A few cuts, copies and stray characters.</summary>
    public static string Mutate(string text, int seed)
    {
        const string Strays = "(){}[];:=+-*/|\"!&.,09 x\n\0é";
        var random = new Random(seed);
        for (int edits = random.Next(1, 4); edits > 0 && text.Length > 0; edits--)
        {
            int start = random.Next(text.Length);
            int length = random.Next(Math.Min(20, text.Length - start) + 1);
            text = random.Next(3) switch
            {
                0 => text.Remove(start, length),
                1 => text.Insert(random.Next(text.Length), text.Substring(start, length)),
                _ => text.Insert(start, Strays[random.Next(Strays.Length)].ToString()),
            };
        }

        return text;
    }
}
