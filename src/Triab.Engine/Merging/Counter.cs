using Triab.Facts;
using Triab.Ir;

namespace Triab.Engine.Merging;

/// <summary>An integer or pointer that every round of a loop moves by the same constant.</summary>
/// <param name="CanWrap">It is narrower than a term, and its overflow is defined.</param>
internal readonly record struct Counter(Phi Phi, long Step, bool CanWrap)
{
    private const int LongestStep = 4096;
    private const int MostDefinitions = 64;

    public static List<Counter> AllOf(Loop loop, BlockOrder order)
    {
        Block header = order.Blocks[loop.Start];
        List<int> backEdges =
            [.. Enumerable.Range(0, header.Predecessors.Count).Where(edge => loop.Holds(order.PositionOf(header.Predecessors[edge])))];
        return [.. header.Phis.Select(phi => Of(phi, backEdges)).OfType<Counter>()];
    }

    // Each way back from the next round's value must arrive at the phi, and all over the same distance.
    private static Counter? Of(Phi phi, List<int> backEdges)
    {
        Dictionary<Value, long> distances = [];
        var pending = new Stack<(Value, long)>(backEdges.Select(edge => (phi.Operands[edge], 0L)));
        bool canWrap = false;
        while (pending.TryPop(out var next))
        {
            (Value value, long distance) = next;
            if (distances.Count > MostDefinitions || distances.GetValueOrDefault(value, distance) != distance)
            {
                return null;
            }

            if (!distances.TryAdd(value, distance) || value == phi)
            {
                continue;
            }

            switch (value)
            {
                case Copy or Ir.Phi or Cast { Kind: CastKind.Reinterpret }:
                    Array.ForEach(((Instruction)value).Operands, operand => pending.Push((operand, distance)));
                    break;
                case Offset { Strides.Count: 0 } offset:
                    pending.Push((offset.Base, distance + offset.Bytes));
                    break;
                case Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract, Right: Constant amount } sum:
                    canWrap |= !sum.NoSignedWrap && sum.Type.Bits < 64;
                    pending.Push((sum.Left, distance + (sum.Operator == BinaryOperator.Add ? amount.Value : -amount.Value)));
                    break;
                default:
                    return null;
            }
        }

        return phi.Type.Bits <= 64 && distances.GetValueOrDefault(phi) is not 0 and >= -LongestStep and <= LongestStep and long step
            ? new Counter(phi, step, canWrap)
            : null;
    }
}
