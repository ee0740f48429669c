using System.Text;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>
/// A state as a graph of what its roots lead to. The chunks are in the order in which a search from the roots meets them, so two
/// pictures with the same <see cref="Key"/> correspond root by root and chunk by chunk.
/// </summary>
internal sealed class Picture
{
    /// <summary>In a larger block of the stack or a global, small numbers are data rather than flags.</summary>
    private const long LargestWithFlags = 64;

    private readonly Dictionary<Term, int> _positions;

    /// <param name="chunks">By their first and their last address. Those that the roots do not lead to are left out.</param>
    /// <param name="isFixed">True for an address that the code can name, and so is the same on all paths.</param>
    public Picture(Datum[] roots, IReadOnlyDictionary<Term, Chunk> chunks, Func<Term, bool> isFixed)
    {
        Roots = roots;
        _positions = [];
        List<Chunk> order = [];
        var key = new StringBuilder();
        void Describe(Datum datum, bool withFlags)
        {
            if (datum is Link link)
            {
                if (chunks.TryGetValue(link.Target, out Chunk? chunk) && _positions.TryAdd(chunk.First, order.Count))
                {
                    _positions[chunk.Last] = order.Count;
                    order.Add(chunk);
                }

                key.Append(isFixed(link.Target) ? $"#{link.Target.Id}" : $"@{_positions.GetValueOrDefault(link.Target, -1)}");
                key.Append(chunk is null || chunk.First == link.Target ? '+' : '$').Append(link.Offset);
            }
            else if (datum is Owned owned)
            {
                key.Append(owned.MayBeNull ? "(?" : "(");
                DescribeFields(owned.Block.Body, withFlags: false);
                key.Append(')');
            }
            else if (withFlags)
            {
                key.Append(datum is Scalar { Values: { IsSingle: true, Min: 0 or 1 } } flag
                    ? $"{flag.Values.Min}"
                    : datum == Blank.Undefined ? "?" : "s");
            }

            key.Append(' ');
        }

        void DescribeFields(Body body, bool withFlags)
        {
            foreach (Field field in body.Fields.Where(field => field.Datum is Link or Owned || (withFlags && field.Datum is Scalar)))
            {
                key.Append(field.Offset).Append(':');
                Describe(field.Datum, withFlags);
            }
        }

        Array.ForEach(roots, root => Describe(root, withFlags: true));
        for (int index = 0; index < order.Count; index++)
        {
            Chunk chunk = order[index];
            key.Append('|').Append((int)((Variable)chunk.First).Role).Append((int)chunk.Block.Lifetime);
            key.Append(chunk.Form is ListForm form
                ? $"<{form.Bytes} {form.Next.At} {form.Next.To} {form.Previous?.At} {form.Previous?.To}>"
                : " ");
            DescribeFields(chunk.Body, withFlags: !chunk.Block.IsAllocation && chunk.Body.Size.Values.Max <= LargestWithFlags);
        }

        (Chunks, Key) = ([.. order], key.ToString());
    }

    private Picture(Picture shape, Datum[] roots, Chunk[] chunks) =>
        (Roots, Chunks, Key, _positions) = (roots, chunks, shape.Key, shape._positions);

    public Datum[] Roots { get; }

    public Chunk[] Chunks { get; }

    /// <summary>The links, and the values that look like flags.</summary>
    public string Key { get; }

    public bool Has(Term address) => _positions.ContainsKey(address);

    /// <summary>The address that plays the same part in a picture with the same key.</summary>
    public Term Counterpart(Term address, Picture other) => _positions.TryGetValue(address, out int index)
        ? (Chunks[index].First == address ? other.Chunks[index].First : other.Chunks[index].Last)
        : address;

    /// <summary>Whether its data admit all that those of a picture with the same key do.</summary>
    public bool CoversDataOf(Picture other) =>
        Roots.Zip(other.Roots).All(pair => Generality.Covers(pair.First, pair.Second))
        && Chunks.Zip(other.Chunks).All(pair => Generality.Covers(pair.First.Body, pair.Second.Body));

    /// <summary>This picture, with data that also cover those of an earlier one with the same key.</summary>
    public Picture Widen(Picture earlier, Generality generality) => new(
        this,
        [.. earlier.Roots.Zip(Roots, generality.Join)],
        [.. earlier.Chunks.Zip(Chunks, (old, chunk) => chunk with { Body = generality.Join(old.Body, chunk.Body) })]);

    /// <summary>Drops each term that ties its value to no other.</summary>
    /// <param name="pinned">So many roots at the start are held by callers, and keep their terms.</param>
    public Picture WithoutLoneTerms(int pinned)
    {
        Dictionary<Term, int> uses = [];
        static HashSet<Term> LeavesOf(Term term)
        {
            HashSet<Term> leaves = [];
            term.CollectLeaves(leaves);
            return leaves;
        }

        IEnumerable<Datum> data =
            Roots.Concat(Chunks.SelectMany(chunk => chunk.Body.Fields.Select(field => field.Datum).Append(chunk.Body.Size)));
        foreach (Term leaf in data.OfType<Scalar>().Where(scalar => scalar.Term is not null).SelectMany(scalar => LeavesOf(scalar.Term!)))
        {
            uses[leaf] = uses.GetValueOrDefault(leaf) + 1;
        }

        Datum Loosen(Datum datum) =>
            datum is Scalar { Term: Term term } scalar && LeavesOf(term).All(leaf => uses[leaf] == 1) ? scalar with { Term = null } : datum;
        return uses.Count == 0 ? this : new(
            this,
            [.. Roots.Select((root, index) => index < pinned ? root : Loosen(root))],
            Array.ConvertAll(Chunks, chunk => chunk with { Body = chunk.Body.Map(Loosen) }));
    }
}
