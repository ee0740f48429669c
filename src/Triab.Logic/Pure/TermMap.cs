using System.Numerics;

namespace Triab.Logic.Pure;

/// <summary>A key on which two maps disagree. A side that lacks the key has null.</summary>
public readonly record struct Difference<T>(Term Key, T? Left, T? Right) where T : class;

/// <summary>
/// An immutable map from terms, as a Patricia tree over their ids. Copying is free, and comparing two maps skips what they
/// share. Each entry has tag bits, so that a search can skip the subtrees without a wanted tag. The depth is at most 32.
/// </summary>
public readonly struct TermMap<T> where T : class
{
    private readonly Node? _root;

    private TermMap(Node? root) => _root = root;

    public bool IsSameAs(TermMap<T> other) => _root == other._root;

    public T? Find(Term key) => FindLeaf(_root, key.Id)?.Value;

    /// <param name="tags">Not zero, if <see cref="Collect"/> is to find the entry.</param>
    public TermMap<T> With(Term key, T value, ulong tags) => new(Insert(_root, new Leaf(key, value, tags)));

    public TermMap<T> Without(Term key) => new(Remove(_root, key.Id));

    /// <summary>Adds the values that have any of the tags, in order of their keys' ids.</summary>
    public void Collect(ulong tags, List<T> values) => CollectBelow(_root, tags, values);

    /// <summary>Like <see cref="Collect"/>, but only so many of those with the highest ids.</summary>
    public void CollectNewest(ulong tags, List<T> values, int most)
    {
        int start = values.Count;
        CollectFromAbove(_root, tags, values, start + most);
        values.Reverse(start, values.Count - start);
    }

    /// <summary>Adds the keys whose values are not the same object in both maps, in order of their ids.</summary>
    public void Compare(TermMap<T> right, List<Difference<T>> differences) => CompareBelow(_root, right._root, differences);

    private static Leaf? FindLeaf(Node? node, int id)
    {
        while (node is Fork fork)
        {
            node = (id & fork.Bit) == 0 ? fork.Low : fork.High;
        }

        return node is not null && node.Prefix == id ? (Leaf)node : null;
    }

    private static bool Holds(Node node, int id) => node.Bit == 0 ? node.Prefix == id : (id & -(node.Bit << 1)) == node.Prefix;

    private static Node Insert(Node? node, Leaf leaf)
    {
        if (node is null)
        {
            return leaf;
        }

        if (!Holds(node, leaf.Prefix))
        {
            int bit = 1 << BitOperations.Log2((uint)(node.Prefix ^ leaf.Prefix));
            return (leaf.Prefix & bit) == 0 ? new Fork(bit, leaf, node) : new Fork(bit, node, leaf);
        }

        if (node is not Fork fork)
        {
            return leaf;
        }

        return (leaf.Prefix & fork.Bit) == 0
            ? new Fork(fork.Bit, Insert(fork.Low, leaf), fork.High)
            : new Fork(fork.Bit, fork.Low, Insert(fork.High, leaf));
    }

    private static Node? Remove(Node? node, int id)
    {
        if (node is null || !Holds(node, id))
        {
            return node;
        }

        if (node is not Fork fork)
        {
            return null;
        }

        Node? low = (id & fork.Bit) == 0 ? Remove(fork.Low, id) : fork.Low;
        Node? high = (id & fork.Bit) == 0 ? fork.High : Remove(fork.High, id);
        if (low is null || high is null)
        {
            return low ?? high;
        }

        return low == fork.Low && high == fork.High ? fork : new Fork(fork.Bit, low, high);
    }

    private static void CollectBelow(Node? node, ulong tags, List<T> values)
    {
        while (node is not null && (node.Tags & tags) != 0)
        {
            if (node is not Fork fork)
            {
                values.Add(((Leaf)node).Value);
                return;
            }

            CollectBelow(fork.Low, tags, values);
            node = fork.High;
        }
    }

    private static void CollectFromAbove(Node? node, ulong tags, List<T> values, int limit)
    {
        while (node is not null && (node.Tags & tags) != 0 && values.Count < limit)
        {
            if (node is not Fork fork)
            {
                values.Add(((Leaf)node).Value);
                return;
            }

            CollectFromAbove(fork.High, tags, values, limit);
            node = fork.Low;
        }
    }

    private static void CompareBelow(Node? left, Node? right, List<Difference<T>> differences)
    {
        if (left == right)
        {
            return;
        }

        if (left is Fork wide && (right is null || (wide.Bit >= right.Bit && Holds(wide, right.Prefix))))
        {
            (Node? low, Node? high) = Split(right, wide.Bit);
            CompareBelow(wide.Low, low, differences);
            CompareBelow(wide.High, high, differences);
        }
        else if (right is Fork wider && (left is null || (wider.Bit > left.Bit && Holds(wider, left.Prefix))))
        {
            (Node? low, Node? high) = Split(left, wider.Bit);
            CompareBelow(low, wider.Low, differences);
            CompareBelow(high, wider.High, differences);
        }
        else if (left is not null && right is not null && left.Prefix != right.Prefix)
        {
            bool leftFirst = left.Prefix < right.Prefix;
            CompareBelow(leftFirst ? left : null, leftFirst ? null : right, differences);
            CompareBelow(leftFirst ? null : left, leftFirst ? right : null, differences);
        }
        else if (((Leaf?)left)?.Value != ((Leaf?)right)?.Value)
        {
            differences.Add(new Difference<T>(((Leaf)(left ?? right)!).Key, ((Leaf?)left)?.Value, ((Leaf?)right)?.Value));
        }
    }

    private static (Node? Low, Node? High) Split(Node? node, int bit)
    {
        if (node is Fork fork && fork.Bit == bit)
        {
            return (fork.Low, fork.High);
        }

        return node is null || (node.Prefix & bit) == 0 ? (node, null) : (null, node);
    }

    private abstract class Node(int prefix, int bit, ulong tags)
    {
        public int Prefix { get; } = prefix;

        /// <summary>The bit that tells a fork's halves apart; 0 in a leaf.</summary>
        public int Bit { get; } = bit;

        public ulong Tags { get; } = tags;
    }

    private sealed class Leaf(Term key, T value, ulong tags) : Node(key.Id, 0, tags)
    {
        public Term Key { get; } = key;

        public T Value { get; } = value;
    }

    private sealed class Fork(int bit, Node low, Node high) : Node(low.Prefix & -(bit << 1), bit, low.Tags | high.Tags)
    {
        public Node Low { get; } = low;

        public Node High { get; } = high;
    }
}
