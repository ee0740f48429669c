using Triab.Ir;

namespace Triab.Checking.Ranking;

/// <summary>What a value is made from, read off the instructions that compute it.</summary>
internal static class Operands
{
    private const int MostVisited = 200;
    private const int DeepestShape = 8;

    /// <summary>Stands for all the global variables, which make up one state.</summary>
    private static readonly object Globals = new();

    /// <summary>The variable, load or call that a simple expression starts from.</summary>
    public static Value? StemOf(Value? value)
    {
        while (value is Compare or Cast or Binary or Offset or Copy)
        {
            value = ((Instruction)value).Operands[0];
        }

        return value;
    }

    /// <summary>
    /// The values that flow into one without going through memory or a call: its assignments, loads and calls among them.
    /// </summary>
    public static List<Value> WebOf(Value? value) => Closure(value, instruction => instruction switch
    {
        Load or Call or StackSlot => [],
        Offset offset => [offset.Base],
        _ => instruction.Operands,
    });

    /// <summary>The indices that are applied to a pointer on the way to an address.</summary>
    public static IEnumerable<Value> IndicesOf(Value? address) =>
        WebOf(address).OfType<Offset>().SelectMany(offset => offset.Operands[1..]);

    /// <summary>The parameters, locals in memory and globals that a value is read or computed from.</summary>
    public static HashSet<object> RootsOf(Value? value)
    {
        List<Value> sources = Closure(value, instruction => instruction switch
        {
            StackSlot or Call { Target.AllocationSize: not null } => [],
            Call call => call.Operands[1..],
            Offset offset => [offset.Base],
            _ => instruction.Operands,
        });
        HashSet<object> roots = [.. sources.Where(source => source is Parameter or StackSlot)];
        if (sources.Exists(source => source is SymbolAddress { Symbol: Global { IsConstant: false } }))
        {
            roots.Add(Globals);
        }

        return roots;
    }

    /// <summary>True if the two are the same expression over the same variables, although memory may have changed in between.</summary>
    public static bool AreSpeltAlike(Value first, Value second, int depth = DeepestShape)
    {
        (first, second) = (Facts.UseIndex.Original(first), Facts.UseIndex.Original(second));
        bool isAlike = (first, second) switch
        {
            (Constant one, Constant other) => one.Value == other.Value,
            (SymbolAddress one, SymbolAddress other) => one.Symbol == other.Symbol && one.Offset == other.Offset,
            (Offset one, Offset other) => one.Bytes == other.Bytes,
            (Binary one, Binary other) => one.Operator == other.Operator,
            (Compare, Compare) or (Cast, Cast) or (Load, Load) => true,

            // A function with no arguments has nothing to answer about but its own state, which it may well change.
            (Call one, Call) => one.Arguments.Length > 0,
            _ => false,
        };
        if (first == second || !isAlike || (first, second) is not (Instruction left, Instruction right))
        {
            return first == second || isAlike;
        }

        return depth > 0 && left.Operands.Length == right.Operands.Length
            && left.Operands.Zip(right.Operands).All(pair => AreSpeltAlike(pair.First, pair.Second, depth - 1));
    }

    private static List<Value> Closure(Value? start, Func<Instruction, Value[]> next)
    {
        List<Value> found = start is null ? [] : [start];
        HashSet<Value> seen = [.. found];
        for (int index = 0; index < found.Count && index < MostVisited; index++)
        {
            if (found[index] is Instruction instruction)
            {
                found.AddRange(next(instruction).Where(seen.Add));
            }
        }

        return found;
    }
}
