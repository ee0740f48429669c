using Triab.Ir;

namespace Triab.Optimizer;

/// <summary>The passes of <c>opt</c>, in the order in which they run.</summary>
public enum OptPass
{
    Ssa,
    Promote,
    Nest,
}

public static class OptPassNames
{
    public static string Name(this OptPass pass) => pass.ToString().ToLowerInvariant();
}

/// <summary>What a pass did at one place, or why it did nothing.</summary>
public sealed record Remark(OptPass Pass, string Function, SourceLocation Location, bool Applied, string Message);

/// <param name="Text">The rewritten program.</param>
/// <param name="Stacks">The stack states of the functions whose releases were ordered.</param>
public sealed record OptResult(string Text, IReadOnlyList<Remark> Remarks, IReadOnlyList<StackListing> Stacks);
