using Triab.Analysis.Caching;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Analysis.Records;

/// <summary>Hashes of a module's declared types.</summary>
internal sealed class TypePrints
{
    private readonly Numbering<SourceType> _types;
    private readonly long[] _own;
    private readonly long[] _deep;

    /// <param name="types">With all that they lead to.</param>
    public TypePrints(Numbering<SourceType> types)
    {
        _types = types;
        long[] outlines = [.. types.Items.Select(OutlineOf)];
        List<(int From, int To)> edges = [];
        _own = new long[outlines.Length];
        for (int number = 0; number < outlines.Length; number++)
        {
            long Follow(SourceType? part)
            {
                edges.AddRange(part is null ? [] : [(number, types.NumberOf(part))]);
                return part is null ? 0 : outlines[edges[^1].To];
            }

            _own[number] = Digest.Mix(outlines[number], Follow(types.Items[number].Element));
            foreach (SourceField field in types.Items[number].Fields)
            {
                _own[number] = Digest.Mix(_own[number], Digest.Of(field.Name), field.BitOffset, field.Bits, Follow(field.Type));
            }
        }

        _deep = Digest.OfReach(new Digraph(_own.Length, edges), _own);
    }

    /// <summary>A type and what it points at. Going further would make every function depend on every struct.</summary>
    public long Near(SourceType? type) => Digest.Mix(Find(_own, type), Find(_own, type?.Element));

    /// <summary>A type and all that it leads to.</summary>
    public long Deep(SourceType? type) => Find(_deep, type);

    private static long OutlineOf(SourceType type) =>
        Digest.Mix((long)type.Kind, Digest.Of(type.Spelling), type.Bytes, Digest.Of(type.IsConst));

    private long Find(long[] hashes, SourceType? type) => type is null ? 0 : hashes[_types.NumberOf(type)];
}
