using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>The character classes of the C locale, with the flags that the GNU library gives them on a little-endian machine.</summary>
internal static class CharacterClasses
{
    private const int First = sbyte.MinValue;
    private const int Last = byte.MaxValue;

    /// <summary>Each pair of letters is a range.</summary>
    private static readonly (string Test, string Ranges, int Flag)[] All =
    [
        ("isupper", "AZ", 0x100),
        ("islower", "az", 0x200),
        ("isalpha", "AZaz", 0x400),
        ("isdigit", "09", 0x800),
        ("isxdigit", "09AFaf", 0x1000),
        ("isspace", "\t\r  ", 0x2000),
        ("isprint", " ~", 0x4000),
        ("isgraph", "!~", 0x8000),
        ("isblank", "\t\t  ", 0x1),
        ("iscntrl", "\0\u001f\u007f\u007f", 0x2),
        ("ispunct", "!/:@[`{~", 0x4),
        ("isalnum", "09AZaz", 0x8),
    ];

    /// <summary>Null if the function tests for no class.</summary>
    public static (ValueSet Members, int Flag)? Find(string function) =>
        Array.Find(All, row => row.Test == function) is { Test: not null } found ? (MembersOf(found.Ranges), found.Flag) : null;

    /// <summary>The table that a function such as <c>__ctype_b_loc</c> points into, and the offset of the entry for 0.</summary>
    public static (byte[] Image, int Zero) TableOf(string function)
    {
        int bytes = function == "__ctype_b_loc" ? 2 : 4;
        int Entry(int letter) => function switch
        {
            "__ctype_b_loc" => All.Where(row => MembersOf(row.Ranges).Contains(letter)).Sum(row => row.Flag),
            "__ctype_tolower_loc" when letter is >= 'A' and <= 'Z' => letter + ('a' - 'A'),
            "__ctype_toupper_loc" when letter is >= 'a' and <= 'z' => letter - ('a' - 'A'),
            _ => letter < -1 ? letter & byte.MaxValue : letter,
        };
        IEnumerable<byte> image = Enumerable.Range(First, Last - First + 1).Select(Entry)
            .SelectMany(entry => Enumerable.Range(0, bytes).Select(index => (byte)(entry >> (8 * index))));
        return ([.. image], -First * bytes);
    }

    private static ValueSet MembersOf(string ranges) =>
        ranges.Chunk(2).Aggregate(ValueSet.Empty, (members, range) => members.Union(ValueSet.Between(range[0], range[1])));
}
