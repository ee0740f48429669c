using System.Text;
using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>
/// A state as a graph of what its roots lead to. The chunks are in the order in which a search from the roots meets them, so two
/// pictures with the same <see cref="Key"/> correspond root by root and chunk by chunk.
/// </summary>
internal sealed class Picture
{
    public const long LargestFlag = 4;

    /// <summary>In a larger block of the stack or a global, small numbers are data rather than flags.</summary>
    private const long LargestWithFlags = 64;

    private readonly Dictionary<Term, int> _positions = [];
    private readonly List<Chunk> _chunks = [];

    /// <param name="chunks">By their first and their last address. Those that the roots do not lead to are left out.</param>
    /// <param name="isFixed">True for an address that the code can name, and so is the same on all paths.</param>
    public Picture(Datum[] roots, IReadOnlyDictionary<Term, Chunk> chunks, Func<Term, bool> isFixed)
    {
        Roots = roots;
        var key = new StringBuilder();
        void Describe(Datum datum, bool withFlags)
        {
            foreach (Link link in datum.Links)
            {
                if (chunks.TryGetValue(link.Target, out Chunk? chunk) && !Has(chunk.First))
                {
                    Add(chunk);
                }

                key.Append(isFixed(link.Target) ? $"#{link.Target.Id}" : $"@{_positions.GetValueOrDefault(link.Target, -1)}");
                key.Append(chunk is null || chunk.First == link.Target ? '+' : '$').Append(link.Index is null ? $"{link.Offset}" : "*");
            }

            key.Append(datum is OneOf choice ? $"/{choice.Options.Length} " : withFlags && IsFlag(datum)
                ? $"{((Scalar)datum).Values.Min} "
                : " ");
        }

        void DescribeFields(Body body, bool withFlags)
        {
            foreach (Field field in body.Fields.Where(field => field.Datum is Link or OneOf || (withFlags && IsFlag(field.Datum))))
            {
                key.Append(field.Offset).Append(':');
                Describe(field.Datum, withFlags);
            }
        }

        foreach (Datum root in roots)
        {
            Describe(root, withFlags: false);
            key.Append(root is Scalar { IsFlag: true, Values: { IsSingle: true, Min: >= -LargestFlag and <= LargestFlag } } flag
                ? $"{flag.Values.Min} "
                : "");
            key.Append(root is Blank blank ? blank.IsUndefined ? "u" : "b" : "");
        }

        for (int index = 0; index < _chunks.Count; index++)
        {
            (MemoryObject block, Body body) = _chunks[index];
            key.Append('|').Append((int)((Variable)block.Base).Role).Append((int)block.Lifetime).Append(block.Family);
            key.Append(_chunks[index].Form is SegmentForm form
                ? $"<{form.Bytes} {form.Next.At} {form.Next.To} {form.Previous?.At} {form.Previous?.To} {form.Branches}>"
                : body.Terminators is null ? " " : "'");
            DescribeFields(body, withFlags: !block.IsAllocation && body.Size.Values.Max <= LargestWithFlags);
            foreach (Run run in body.Runs)
            {
                key.Append(run.IsSingle ? '(' : '[').Append(run.Likeness);
                DescribeFields(run.Element, withFlags: false);
            }
        }

        Key = key.ToString();
    }

    /// <summary>The same shape with other data or addresses.</summary>
    public Picture(Picture shape, Datum[] roots, IEnumerable<Chunk> chunks)
    {
        (Roots, Key) = (roots, shape.Key);
        foreach (Chunk chunk in chunks)
        {
            Add(chunk);
        }
    }

    public Datum[] Roots { get; }

    public IReadOnlyList<Chunk> Chunks => _chunks;

    /// <summary>The links, and the values that look like flags.</summary>
    public string Key { get; }

    public bool Has(Term address) => _positions.ContainsKey(address);

    /// <summary>The address that plays the same part in a picture with the same key.</summary>
    public Term Counterpart(Term address, Picture other) => _positions.TryGetValue(address, out int index)
        ? (Chunks[index].First == address ? other.Chunks[index].First : other.Chunks[index].Last)
        : address;

    /// <inheritdoc cref="Datum.Rewrite"/>
    public Picture Rewrite(Func<Scalar, Scalar> scalars, Func<Term, Term> addresses) => new(
        this, Array.ConvertAll(Roots, root => root.Rewrite(scalars, addresses)), Chunks.Select(chunk => chunk.Rewrite(scalars, addresses)));

    /// <summary>Every number in it, at any depth.</summary>
    public List<Scalar> Scalars()
    {
        List<Scalar> scalars = [];
        Rewrite(
            scalar =>
            {
                scalars.Add(scalar);
                return scalar;
            },
            address => address);
        return scalars;
    }

    private static bool IsFlag(Datum datum) => datum is Scalar { Values: { IsSingle: true, Min: >= -1 and <= 1 } };

    private void Add(Chunk chunk)
    {
        _positions[chunk.First] = _positions[chunk.Last] = _chunks.Count;
        _chunks.Add(chunk);
    }
}
