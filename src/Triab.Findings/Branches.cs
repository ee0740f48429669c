using Triab.Ir;

namespace Triab.Findings;

/// <summary>Names a branch in a way that a saved trace can keep. All the branches of one macro share a location.</summary>
public static class Branches
{
    /// <summary>The list that <see cref="TraceStep.Way"/> counts in.</summary>
    public static List<Terminator> At(Function function, SourceLocation location) =>
        [.. function.Blocks.Select(block => block.Terminator).Where(test => test is Branch or Switch && test.Location == location)];
}
