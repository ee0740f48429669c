using Triab.Ir;

namespace Triab.Facts;

/// <summary>Makes the <see cref="FateGraph"/> of a body.</summary>
internal sealed class FateGraphBuilder(Function function)
{
    private readonly UseIndex _uses = new(function);
    private readonly Dictionary<Definition, int> _numbers = [];
    private readonly List<Definition> _roots = [];

    public FateGraph Build()
    {
        int[] parameters = [.. function.Parameters.Select(NodeOf)];
        IEnumerable<Value> returned = function.Blocks.Select(block => (block.Terminator as Return)?.Result).OfType<Value>();
        List<Value> results = function.ReturnType.Kind == TypeKind.Pointer
            ? [.. PointerFates.SourcesOf(returned).Where(value => value is not (Constant { Value: 0 } or Undefined))]
            : [];
        FateCall[] made = results.TrueForAll(result => result is Call) ? [.. results.Cast<Call>().Select(CallOf)] : [];
        FieldUses[] fields = function.Module.Language == SourceLanguage.C ? Fields() : [];

        // Following one root may add others.
        List<FateNode> nodes = [];
        while (nodes.Count < _roots.Count)
        {
            nodes.Add(Follow(_roots[nodes.Count]));
        }

        return new FateGraph([.. nodes], parameters, made, IsConstant(function.SourceReturnType), fields);
    }

    private static bool IsConstant(SourceType? pointer) =>
        pointer?.Element?.IsConst ?? pointer?.Spelling?.StartsWith("const ", StringComparison.Ordinal) ?? false;

    private FateCall CallOf(Call call) => new(call.Target, call.Id, NodeOf(call));

    private int NodeOf(Value value)
    {
        if (value is not Definition { Type.Kind: TypeKind.Pointer } root
            || _uses.UsersOf(root).All(user => user.UseOf(root) is PointerUse.Offset or PointerUse.Accessed or PointerUse.Compared))
        {
            return FateGraph.NoNode;
        }

        if (_numbers.TryAdd(root, _roots.Count))
        {
            _roots.Add(root);
        }

        return _numbers[root];
    }

    private FieldUses[] Fields() =>
    [
        .. function.Blocks.SelectMany(block => block.Body).OfType<Offset>()
            .Select(address => (Address: address, Field: OwningFields.FieldOf(address))).Where(access => access.Field is not null)
            .GroupBy(access => access.Field!, access => access.Address).Select(UsesOf)
            .Where(uses => uses.HasOtherUses || uses.Reads.Length + uses.Fills.Length > 0),
    ];

    private FieldUses UsesOf(IGrouping<FieldName, Offset> addresses)
    {
        List<FieldRead> reads = [];
        List<FieldFill> fills = [];
        foreach (Offset address in addresses)
        {
            foreach (Instruction user in _uses.UsersOf(address))
            {
                if (user is Load load)
                {
                    int value = NodeOf(load);
                    reads.AddRange(value == FateGraph.NoNode ? [] : [new FieldRead(value, NodeOf(PointerFates.Strip(address.Base)))]);
                }
                else if (user is Store store && store.Address == address && PointerFates.Strip(store.Stored) is Call call)
                {
                    fills.Add(new FieldFill(CallOf(call), store.Id));
                }
                else if (user is not Store { Stored: Constant { Value: 0 } })
                {
                    return new FieldUses(addresses.Key, address.Bytes, [], [], HasOtherUses: true);
                }
            }
        }

        fills.Sort((left, right) => left.Store.CompareTo(right.Store));
        return new FieldUses(addresses.Key, addresses.First().Bytes, [.. reads], [.. fills], HasOtherUses: false);
    }

    private FateNode Follow(Definition root)
    {
        List<FateStore> stores = [];
        List<FatePassing> passings = [];
        (bool isReturned, bool isOpaque) = (false, false);
        _uses.Follow(root, (user, value) =>
        {
            PointerUse use = user.UseOf(value);
            isReturned |= use == PointerUse.Returned;
            isOpaque |= use == PointerUse.Opaque;
            if (use == PointerUse.Stored)
            {
                stores.Add(new FateStore(user.Id, IsConstant(SourceNames.TypeOf(((Store)user).Address)?.Element)));
            }
            else if (user is Call call && call.Arguments.IndexOf(value) is >= 0 and int argument)
            {
                passings.Add(new FatePassing(CallOf(call), argument, Prototypes.OnlyReads(call, argument)));
            }

            return use == PointerUse.Copied;
        });
        return new FateNode([.. stores], [.. passings], isReturned, isOpaque);
    }
}
