using Triab.Checking.Ranking;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Checking.Tracing;

/// <summary>The instructions of a function that would have prevented a fault, had its path run them.</summary>
internal static class Remedies
{
    /// <summary>Those that give the bad variable, or the place that it is read from, another value.</summary>
    public static HashSet<Instruction> ForValue(Function function, Event site)
    {
        List<Value> web = Operands.WebOf(site.Subject);
        HashSet<SourceVariable> variables = [.. web.Select(HolderOf).OfType<SourceVariable>()];
        List<Value> places = [.. web.OfType<Load>().Select(load => load.Address), .. web.OfType<StackSlot>()];
        bool IsPlace(Value address) => places.Exists(place => Operands.AreSpeltAlike(place, address)
            || (Operands.StemOf(place) is StackSlot slot && slot == UseIndex.Original(address)));
        bool Sets(Instruction instruction) => instruction switch
        {
            Copy { Variable: SourceVariable variable } => variables.Contains(variable),
            Store store => IsPlace(store.Address),
            Call call => call != site.At && call.Operands.Skip(1).Any(IsPlace),
            _ => false,
        };

        return [.. function.Blocks.SelectMany(block => block.Body).Where(Sets)];
    }

    /// <summary>Those that may free a block or hand it on.</summary>
    /// <param name="holders">The variables that are seen to point at it, apart from those that its allocation names.</param>
    public static HashSet<Instruction> ForLeak(ControlFlow flow, Event created, IEnumerable<SourceVariable> holders)
    {
        IEnumerable<Value> receivers = created.IsIndirectResult
            ? created.At.Operands.Skip(1).Where(argument => argument.Type.Kind == TypeKind.Pointer)
            : flow.Uses.UsersOf(created.At).Select(user => user is Store store ? store.Address : user);
        HashSet<Instruction> takers = TakersFrom(flow.Function, [.. receivers.Select(HolderOf).OfType<object>(), .. holders]);
        takers.Remove(created.At);
        return takers;
    }

    /// <summary>Those that may free or hand on what some variables lead to.</summary>
    public static HashSet<Instruction> TakersFrom(Function function, HashSet<object> roots)
    {
        bool Holds(Value value) => value.Type.Kind == TypeKind.Pointer && HolderOf(value) is object holder && roots.Contains(holder);
        bool Takes(Instruction instruction) => instruction switch
        {
            Call call => call.Operands.Skip(1).Any(Holds),
            Store store => Holds(store.Stored),
            Copy { Variable: null } or Return => instruction.Operands.Any(Holds),
            _ => false,
        };

        return [.. function.Blocks.SelectMany(block => block.Instructions).Where(Takes)];
    }

    /// <summary>True for a call that prints the block, or computes something from it.</summary>
    public static bool OnlyLooks(ControlFlow flow, Instruction remedy) =>
        remedy is Call call && (call.Target?.IsVariadic == true || flow.Uses.UsersOf(call).Count > 0);

    /// <summary>The variable through which an expression reaches its value.</summary>
    private static object? HolderOf(Value value)
    {
        while (value is Offset or Cast or Load or Copy { Variable: null })
        {
            value = ((Instruction)value).Operands[0];
        }

        return value switch
        {
            Copy copy => copy.Variable,
            Phi phi => phi.Variable,
            Parameter parameter => parameter.Variable,
            Undefined undefined => undefined.Variable,
            StackSlot slot => (object?)slot.Variable ?? slot,
            _ => null,
        };
    }
}
