using System.Numerics;
using System.Runtime.InteropServices;

namespace Triab.Graphs.Nesting;

/// <summary>Immutable sets of small integers. A set is a number, and equal sets have equal numbers.</summary>
/// <remarks>
/// A set is a binary trie of fixed height with 64 members to a leaf, and equal subtries are stored once. Copying and comparing
/// are free, and a change costs the height, so keeping a set for every point of a program does not take quadratic time.
/// </remarks>
internal sealed class SharedSets(int capacity)
{
    public const int Empty = 0;

    private const int LeafShift = 6;

    // A word is a leaf's members, or the numbers of a node's two children. The height tells which.
    private readonly List<ulong> _words = [0];
    private readonly Dictionary<ulong, int> _numbers = new() { [0] = Empty };
    private readonly int _height = capacity <= 64 ? 0 : BitOperations.Log2((uint)(capacity - 1) >> LeafShift) + 1;

    public bool Contains(int set, int member)
    {
        for (int height = _height; height > 0 && set != Empty; height--)
        {
            set = IsRight(member, height) ? Right(set) : Left(set);
        }

        return (_words[set] & Bit(member)) != 0;
    }

    /// <summary>The least member of a set that is not empty.</summary>
    public int First(int set)
    {
        int leaf = 0;
        for (int height = _height; height > 0; height--)
        {
            bool goRight = Left(set) == Empty;
            leaf = (2 * leaf) + (goRight ? 1 : 0);
            set = goRight ? Right(set) : Left(set);
        }

        return (leaf << LeafShift) + BitOperations.TrailingZeroCount(_words[set]);
    }

    /// <summary>Adds the member if it is absent, and removes it if it is present.</summary>
    public int Toggle(int set, int member) => Toggle(set, member, _height);

    public int Union(int first, int second) => Combine(first, second, _height, isUnion: true);

    public int Intersection(int first, int second) => Combine(first, second, _height, isUnion: false);

    private static ulong Bit(int member) => 1UL << (member & 63);

    private static bool IsRight(int member, int height) => ((member >> (LeafShift + height - 1)) & 1) != 0;

    private int Toggle(int set, int member, int height)
    {
        if (height == 0)
        {
            return Number(_words[set] ^ Bit(member));
        }

        return IsRight(member, height)
            ? Node(Left(set), Toggle(Right(set), member, height - 1))
            : Node(Toggle(Left(set), member, height - 1), Right(set));
    }

    private int Combine(int first, int second, int height, bool isUnion)
    {
        if (first == second)
        {
            return first;
        }

        if (first == Empty || second == Empty)
        {
            return isUnion ? Math.Max(first, second) : Empty;
        }

        if (height == 0)
        {
            return Number(isUnion ? _words[first] | _words[second] : _words[first] & _words[second]);
        }

        int left = Combine(Left(first), Left(second), height - 1, isUnion);
        return Node(left, Combine(Right(first), Right(second), height - 1, isUnion));
    }

    private int Left(int node) => (int)(_words[node] >> 32);

    private int Right(int node) => (int)(uint)_words[node];

    private int Node(int left, int right) => Number(((ulong)left << 32) | (uint)right);

    private int Number(ulong word)
    {
        // A word hashes to the exclusive or of its halves, which collides for siblings. An odd factor scatters them and loses nothing.
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, word * 0x9E3779B97F4A7C15, out bool exists);
        if (!exists)
        {
            number = _words.Count;
            _words.Add(word);
        }

        return number;
    }
}
