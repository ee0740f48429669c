using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

/// <summary>What has been seen of where blocks come from. It only steers which folds are tried, so no proof rests on it.</summary>
internal sealed class Origins(int pointerBytes)
{
    private readonly Dictionary<Event, SourceType> _types = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Kind, ulong> _branches = [];
    private readonly HashSet<Kind> _doublyLinked = [];

    /// <summary>Notes that the code holds a block in a variable that points at a type.</summary>
    public void NoteType(MemoryObject? block, SourceType? type)
    {
        if (block is { Created: Event created, Size: Number size } && type is { Kind: SourceTypeKind.Struct }
            && type.Bytes == size.Constant)
        {
            _types.TryAdd(created, type);
        }
    }

    /// <summary>Null unless both blocks' types are known.</summary>
    public bool? HaveOneType(MemoryObject first, MemoryObject second) =>
        TypeOf(first) is SourceType mine && TypeOf(second) is SourceType theirs
            ? mine.Fields.Select(field => field.Name).SequenceEqual(theirs.Fields.Select(field => field.Name))
            : null;

    public bool AreAlike(Chunk first, Chunk second) => HaveOneSize(first, second)
        && (HaveOneType(first.Block, second.Block) ?? first.Block.Created?.Innermost.At == second.Block.Created?.Innermost.At);

    public static bool HaveOneSize(Chunk first, Chunk second) =>
        first.Body.Size.Values.IsSingle && first.Body.Size.Values == second.Body.Size.Values && first.Block.Family == second.Block.Family;

    /// <summary>Notes a link from one node to another that is like it.</summary>
    public void NoteLink(Chunk node, long offset, Chunk target)
    {
        bool leadsBack = target.Body.Fields.Any(field => field.Offset != offset && field.Datum is Link back && back.Target == node.Last);
        foreach (Kind kind in (Kind[])[KindOf(node), KindOf(target)])
        {
            if (leadsBack)
            {
                _doublyLinked.Add(kind);
            }
            else if (offset % pointerBytes == 0 && offset / pointerBytes < 64)
            {
                _branches[kind] = _branches.GetValueOrDefault(kind) | _branches.GetValueOrDefault(KindOf(node))
                    | (1UL << (int)(offset / pointerBytes));
            }
        }
    }

    /// <summary>A bit for each word through which such nodes lead to their like. Zero unless that makes them a tree.</summary>
    public ulong BranchesOf(Chunk node)
    {
        ulong branches = _branches.GetValueOrDefault(KindOf(node)) | (node.Form?.Branches ?? 0);
        return node.IsOnHeap && ulong.PopCount(branches) > 1 && !_doublyLinked.Contains(KindOf(node)) ? branches : 0;
    }

    private static Kind KindOf(Chunk node) => new(node.Block.Created?.Innermost.At, node.Body.Size.Values.Min);

    private SourceType? TypeOf(MemoryObject block) => block.Created is null ? null : _types.GetValueOrDefault(block.Created);

    private readonly record struct Kind(Instruction? Site, long Bytes);
}
