using Triab.Engine.Execution;
using Triab.Ir;
using Triab.Proving.Paths;

namespace Triab.Proving.Invariants;

/// <summary>
/// What a function can get at without being handed a pointer: the functions and globals that it names, and that those do.
/// </summary>
/// <param name="Globals">Those that can change.</param>
/// <param name="CallsPointers">It may also call functions that it is handed.</param>
internal sealed record Reach(IReadOnlyList<Global> Globals, bool CallsPointers)
{
    public static Reach Of(Executor executor, IEnumerable<Function> functions)
    {
        List<Symbol> symbols = [.. functions.Distinct()];
        HashSet<Symbol> seen = [.. symbols];
        bool callsPointers = false;
        for (int index = 0; index < symbols.Count; index++)
        {
            List<Instruction> code = [.. (symbols[index] as Function)?.Blocks.SelectMany(block => block.Instructions) ?? []];
            IEnumerable<Value> values = code.SelectMany(instruction => instruction.Operands)
                .Concat((symbols[index] as Global)?.Initializer?.Patches.Select(patch => patch.Value) ?? []);
            symbols.AddRange(
                [.. values.OfType<SymbolAddress>().Select(address => executor.Program.Resolve(address.Symbol)).Where(seen.Add)]);
            callsPointers |= code.Exists(instruction => instruction is Call { Target: null });
            executor.Steps += code.Count / 16;
        }

        return new([.. symbols.OfType<Global>().Where(CanChange)], callsPointers);
    }

    /// <summary>The standard streams are told by their first values, and a proof does not follow a write to them.</summary>
    public static bool CanChange(Global global) => global is { IsConstant: false, IsNeverWritten: false } && !ExactLibrary.IsStream(global);
}
