using Triab.Facts;
using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>Compares two bodies, taking the functions and globals that they name to be unchanged.</summary>
internal static class FunctionComparer
{
    /// <summary>Null if they are shown to behave alike.</summary>
    public static Difference? Compare(Function old, ProgramVersion oldVersion, Function @new, ProgramVersion newVersion)
    {
        if (Labels.SignatureOf(old) != Labels.SignatureOf(@new))
        {
            return new Difference("its signature differs", old.Location, @new.Location);
        }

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

        (HashSet<int> oldNeeded, HashSet<int> newNeeded) = (Needed(graph, before), Needed(graph, after));
        SourceLocation? oldLine = FirstDifferent(graph, classes, before, oldNeeded, after, newNeeded);
        SourceLocation? newLine = FirstDifferent(graph, classes, after, newNeeded, before, oldNeeded);
        return new Difference("its behaviour is not shown to be the same", oldLine ?? literal.Old, newLine ?? literal.New);
    }

    private static HashSet<int> Needed(ValueGraph graph, Behaviour behaviour)
    {
        HashSet<int> needed = [];
        var work = new Stack<int>(behaviour.Events);
        while (work.TryPop(out int vertex))
        {
            if (vertex != ValueGraph.None && needed.Add(vertex))
            {
                Array.ForEach([graph[vertex].Control, .. graph[vertex].Inputs], work.Push);
            }
        }

        return needed;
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
