using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

// Correct code relies on the back links of a list. Nothing in a path says where they lead, so their names and types do.
internal sealed partial class WitnessPolicy
{
    /// <summary>The load by which each pointer of the initial heap was first read.</summary>
    private readonly Dictionary<Term, Load> _readBy = [];
    private readonly Dictionary<Load, string> _fieldNames = [];

    private static long FieldOffset(Load load) => load.Address is Offset field ? field.Bytes : 0;

    /// <summary>A back link is first taken to lead to where its node was reached from.</summary>
    private bool PinBackLink(Walk walk, Load load)
    {
        State state = walk.State;
        if (load.Type.Kind != TypeKind.Pointer
            || Executor.Memory.Resolve(state, Executor.ValueOf(state, load.Address)) is not { Base: Term start, Index: null } address
            || Executor.Memory.Read(state, address, load.Type.Bytes) is not Content link || link.Address.Symbolic != start)
        {
            return false;
        }

        _readBy.TryAdd(link, load);
        if (start is not Content node || state.Condition.About(link) is not null || state.Objects.Find(link) is not null
            || !_readBy.TryGetValue(node, out Load? forward) || TargetOfBackLink(load, address.Offset, forward, node) is not Term target)
        {
            return false;
        }

        link.IsPointer = true;
        State linked = state.Fork();
        if (Executor.Assume(linked, Terms.Equal(link, target), load) && Executor.NoteDereferenced(linked, link, load))
        {
            Successors.Add(walk with { State = linked, IsPinned = true });
        }

        Trail.AddDemerit(state);
        Successors.Add(walk with { IsPinned = true });
        return true;
    }

    /// <param name="offset">That of the back link in its node.</param>
    /// <param name="forward">The load that gave the node.</param>
    private Term? TargetOfBackLink(Load back, long offset, Load forward, Content node)
    {
        bool Names(Load load, string word) => FieldNameOf(load).Contains(word, StringComparison.OrdinalIgnoreCase);
        if (Names(back, "prev") && !Names(forward, "prev") && SourceNames.TypeOf(back)?.Element?.Kind == SourceTypeKind.Pointer)
        {
            return node.Address;
        }

        bool areOpposite = (Names(back, "prev") && Names(forward, "next")) || (Names(back, "next") && Names(forward, "prev"));
        long forwardOffset = offset + FieldOffset(forward) - FieldOffset(back);
        return areOpposite && SourceNames.TypeOf(back)?.Element?.Bytes == SourceNames.TypeOf(forward)?.Element?.Bytes
            && node.Address.Constant == forwardOffset
            ? node.Address.Symbolic
            : null;
    }

    private string FieldNameOf(Load load)
    {
        if (!_fieldNames.TryGetValue(load, out string? name))
        {
            _fieldNames[load] = name = SourceNames.DescribeTarget(load.Address, load.Type.Bytes)?.Split('.', '>')[^1] ?? "";
        }

        return name;
    }
}
