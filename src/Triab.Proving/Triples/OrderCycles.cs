using Triab.Logic.Pure;

namespace Triab.Proving.Triples;

/// <summary>Refutes conditions such as <c>a &lt; b &amp;&amp; b &lt; c &amp;&amp; c &lt; a</c>, which bounds alone cannot.</summary>
internal static class OrderCycles
{
    /// <summary>Bellman and Ford's search for a negative cycle among the bounds on differences.</summary>
    public static bool Refute(IEnumerable<Term> conditions)
    {
        List<(Term From, Term To, Int128 Most)> edges = [.. conditions.SelectMany(EdgesOf)];
        Dictionary<Term, Int128> distances = [];
        bool hasChanged = true;
        for (int round = 0; round <= edges.Count && hasChanged; round++)
        {
            hasChanged = false;
            foreach ((Term from, Term to, Int128 most) in edges)
            {
                if (distances.GetValueOrDefault(from) + most is var distance && distance < distances.GetValueOrDefault(to))
                {
                    (distances[to], hasChanged) = (distance, true);
                }
            }
        }

        return hasChanged;
    }

    /// <summary>Each edge says <c>To - From &lt;= Most</c>. A difference that can wrap says nothing of the order.</summary>
    private static (Term From, Term To, Int128 Most)[] EdgesOf(Term condition) => condition switch
    {
        Member { Subject: Sum { Addends: [{ Factor: 1 } left, { Factor: -1 } right], Min: > long.MinValue } } member =>
            [(right.Atom, left.Atom, member.Values.Max), (left.Atom, right.Atom, -(Int128)member.Values.Min)],
        Operation { Operator: Operator.SignedLess } less => [(less.Right, less.Left, -1)],
        Member { Subject: Operation { Operator: Operator.SignedLess } less, Values.Max: 0 } => [(less.Left, less.Right, 0)],
        _ => [],
    };
}
