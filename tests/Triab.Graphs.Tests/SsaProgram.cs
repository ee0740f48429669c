namespace Triab.Graphs.Tests;

/// <summary>A read or an assignment. Each assignment defines its own value, numbered by <paramref name="Id"/>.</summary>
internal sealed record Access(int Id, int Block, int Variable, bool IsWrite);

/// <summary>The accesses of a block run in the order of the list.</summary>
internal sealed record SsaProgram(Digraph Graph, List<Access> Accesses)
{
    public Digraph Predecessors { get; } = Digraph.Reverse(Graph);

    public IEnumerable<Access> In(int block) => Accesses.Where(access => access.Block == block);

    public SsaForm Build(IEnumerable<int> order, bool sealsEarly)
    {
        var builder = new SsaBuilder();
        int[] waiting = [.. Graph.Nodes().Select(_ => Predecessors.Successors(builder.AddBlock()).Length)];
        Graph.Edges().ForEach(edge => builder.AddEdge(edge.From, edge.To));
        builder.Seal(0);
        ILookup<int, Access> accessesIn = Accesses.ToLookup(access => access.Block);
        var reads = new Dictionary<Access, SsaValue>();
        foreach (int block in order)
        {
            foreach (Access access in accessesIn[block])
            {
                if (access.IsWrite)
                {
                    builder.Write(access.Variable, block, SsaValue.Definition(access.Id));
                }
                else
                {
                    reads[access] = builder.Read(access.Variable, block);
                }
            }

            foreach (int target in Graph.Successors(block))
            {
                if (--waiting[target] == 0 && sealsEarly)
                {
                    builder.Seal(target);
                }
            }
        }

        IReadOnlyList<SsaPhi> phis = builder.Finish();
        return new SsaForm(phis, reads.ToDictionary(read => read.Key, read => builder.Resolve(read.Value)), builder.RemovedByComponents);
    }
}

internal sealed record SsaForm(IReadOnlyList<SsaPhi> Phis, Dictionary<Access, SsaValue> Reads, int RemovedByComponents)
{
    /// <summary>Names each phi after its block, so that the text does not depend on the order of construction.</summary>
    public override string ToString() => string.Join("; ", Phis
        .OrderBy(phi => (phi.Block, phi.Variable))
        .Select(phi => $"{Name(phi.Value)} = {string.Join(",", phi.Operands.Select(Name))}")
        .Concat(Reads.OrderBy(read => read.Key.Id).Select(read => $"read {Name(read.Value)}")));

    public SsaPhi PhiOf(SsaValue value) => Phis.Single(phi => phi.Value == value);

    private string Name(SsaValue value) => value.IsPhi ? $"p{PhiOf(value).Block}{new string('\'', PhiOf(value).Variable)}" : $"{value}";
}
