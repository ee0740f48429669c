using Triab.Facts;
using Triab.Ir;
using Triab.Ir.Passes;

namespace Triab.Dependence.Diffing;

/// <summary>Compares two bodies, taking the functions and globals that they name to be unchanged.</summary>
internal static class FunctionComparer
{
    /// <summary>Null if they are shown to behave alike. If that took inlining, each version learns which body counts.</summary>
    public static Difference? Compare(Function old, ProgramVersion oldVersion, Function @new, ProgramVersion newVersion)
    {
        if (Labels.SignatureOf(old) != Labels.SignatureOf(@new))
        {
            return new Difference("its signature differs", old.Location, @new.Location);
        }

        Difference? difference = CompareByCongruence(old, oldVersion, @new, newVersion);
        if (difference is null || Transcript.CallsSetJump(old) || Transcript.CallsSetJump(@new))
        {
            return difference;
        }

        Function before = WithOwnHelpers(old, oldVersion, @new, newVersion);
        Function after = WithOwnHelpers(@new, newVersion, old, oldVersion);
        bool isInlined = before != old || after != @new;
        if (Transcript.CallsSetJump(before) || Transcript.CallsSetJump(after)
            || !((isInlined && CompareByCongruence(before, oldVersion, after, newVersion) is null)
                || CaseComparer.AreSame(before, oldVersion, after, newVersion)))
        {
            return difference;
        }

        (oldVersion.Inlined[old], newVersion.Inlined[@new]) = (before, after);
        return null;
    }

    /// <summary>With the callees inlined that the other version does not name.</summary>
    private static Function WithOwnHelpers(Function function, ProgramVersion version, Function other, ProgramVersion otherVersion)
    {
        HashSet<Entity> shared = [.. otherVersion.ReferencesOf(other).Select(reference => otherVersion.EntityOf(reference.Symbol))];
        return InlineCalls.Into(function, callee => !shared.Contains(version.EntityOf(callee))) ?? function;
    }

    private static Difference? CompareByCongruence(Function old, ProgramVersion oldVersion, Function @new, ProgramVersion newVersion)
    {
        if (Transcript.FirstDifference(old, oldVersion, @new, newVersion, "its code differs") is not { } literal)
        {
            return null;
        }

        if (Transcript.CallsSetJump(old) || Transcript.CallsSetJump(@new))
        {
            return literal with { Reason = "its code differs, and it calls setjmp, so it is only compared step by step" };
        }

        (BlockOrder oldOrder, BlockOrder newOrder) = (new(old, deepestLoop: int.MaxValue), new(@new, deepestLoop: int.MaxValue));
        if (!oldOrder.IsReducible() || !newOrder.IsReducible())
        {
            return literal with { Reason = "its code differs, and it jumps into a loop, so it is only compared step by step" };
        }

        var graph = new ValueGraph();
        var memory = new MemoryTerms(graph);
        Behaviour before = BehaviourBuilder.Build(graph, memory, old, oldVersion, oldOrder);
        Behaviour after = BehaviourBuilder.Build(graph, memory, @new, newVersion, newOrder);
        if (graph.IsExhausted)
        {
            return literal with { Reason = "its code differs, and it is so large that it is only compared step by step" };
        }

        int[] classes = graph.Classes();
        if (before.Events.Select(vertex => classes[vertex]).ToHashSet().SetEquals(after.Events.Select(vertex => classes[vertex])))
        {
            return null;
        }

        (HashSet<int> oldNeeded, HashSet<int> newNeeded) = (graph.Needed(before.Events), graph.Needed(after.Events));
        SourceLocation? oldLine = FirstDifferent(graph, classes, before, oldNeeded, after, newNeeded);
        SourceLocation? newLine = FirstDifferent(graph, classes, after, newNeeded, before, oldNeeded);
        return new Difference("its behaviour is not shown to be the same", oldLine ?? literal.Old, newLine ?? literal.New);
    }

    /// <summary>
    /// All that depends on a change has no counterpart either, so this looks for the cause: a vertex whose inputs all have one, or,
    /// where a loop leaves no such vertex, an operation that the other version has less often.
    /// </summary>
    private static SourceLocation? FirstDifferent(
        ValueGraph graph, int[] classes, Behaviour own, HashSet<int> ownNeeded, Behaviour other, HashSet<int> otherNeeded)
    {
        HashSet<int> matched = [.. otherNeeded.Select(vertex => classes[vertex])];
        bool IsMatched(int vertex) => vertex == ValueGraph.None || matched.Contains(classes[vertex]);
        bool IsCause(int vertex) =>
            IsMatched(graph[vertex].Control) && graph[vertex].Inputs.All(input => IsMatched(input) || graph[input].Inputs is []);
        string Shape(Site site) => site.Part != ValueGraph.None
            ? $"assign {graph[site.Part].Label}"
            : string.Join('\0', graph[site.Vertex].Inputs.Where(input => graph[input].Inputs is []).Prepend(site.Vertex)
                .Select(each => graph[each].Label));

        Dictionary<string, int> ownCounts = new(own.Sites.Distinct().CountBy(Shape));
        Dictionary<string, int> otherCounts = new(other.Sites.Distinct().CountBy(Shape));
        int Rank(Site site)
        {
            int elsewhere = otherCounts.GetValueOrDefault(Shape(site));
            bool isCause = elsewhere == 0 || (site.Part == ValueGraph.None && IsCause(site.Vertex));
            return isCause ? 0 : elsewhere < ownCounts[Shape(site)] ? 1 : 2;
        }

        return own.Sites.Where(site => site.At.IsKnown && ownNeeded.Contains(site.Vertex) && !IsMatched(site.Vertex))
            .OrderBy(Rank).ThenBy(site => site.At.Line).Select(site => (SourceLocation?)site.At).FirstOrDefault();
    }
}
