using Triab.Engine.Search;
using Triab.Ir;

namespace Triab.Checking.Tracing;

/// <summary>Clang sends every <c>return</c> to one block, through the ends of the scopes that it leaves.</summary>
internal static class ReturnStatements
{
    private static readonly string[] Statements = ["for.", "while.", "do.", "if.", "sw."];

    /// <summary>
    /// The position of the statement by which a frame returns: the jump of a <c>return</c>, or else the function's own last instruction.
    /// Null if it does not return.
    /// </summary>
    public static int? Of(Itinerary itinerary, int frame)
    {
        List<int> ends = [.. itinerary.PositionsIn(frame).Where(position => itinerary.Visits[position].Instruction is Terminator)];
        if (ends.Count == 0 || itinerary.Visits[ends[^1]].Instruction is not Return)
        {
            return null;
        }

        for (int index = ends.Count - 1; index > 0 && !HoldsStatements(itinerary.Visits[ends[index]].Block); index--)
        {
            Visit before = itinerary.Visits[ends[index - 1]];
            if (before.Instruction is Jump { Location.IsKnown: true } jump && IsEpilogue(jump.Targets[0]) && !IsEpilogue(before.Block))
            {
                return ends[index - 1];
            }
        }

        return BeforeCleanUp(itinerary, frame) ?? ends[^1];
    }

    // A function's only `return` has no jump. If locals end after it, the way out lies at the closing brace, as their ends do.
    private static int? BeforeCleanUp(Itinerary itinerary, int frame)
    {
        List<int> positions = [.. itinerary.PositionsIn(frame)];
        var exit = (Return)itinerary.Visits[positions[^1]].Instruction;
        bool givesValue = exit.Result is not null || positions.Exists(position => itinerary.Visits[position].Instruction.Operands
            .Any(operand => operand is Parameter place && place.Traits.HasFlag(ParameterTraits.Result)));
        int last = positions.FindLastIndex(position =>
            itinerary.Visits[position].Instruction.Location is { IsKnown: true } location && location != exit.Location);
        bool isAtBrace = positions[(last + 1)..].Exists(position =>
            itinerary.Visits[position].Instruction is ScopeEnd end && end.Location == exit.Location);
        return givesValue && last >= 0 && isAtBrace ? positions[last] : null;
    }

    private static bool IsEpilogue(Block block) =>
        block.Name == "return" || (block.Name.StartsWith("cleanup", StringComparison.Ordinal) && !HoldsStatements(block));

    private static bool HoldsStatements(Block block) =>
        Array.Exists(Statements, prefix => block.Name.StartsWith(prefix, StringComparison.Ordinal))
        || (block.Name.StartsWith("cleanup.cont", StringComparison.Ordinal)
            && !(block.Terminator is Return && block.Body.TrueForAll(instruction => instruction is ScopeEnd)));
}
