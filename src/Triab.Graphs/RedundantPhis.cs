namespace Triab.Graphs;

/// <summary>Makes an existing SSA form minimal again, as is needed after edges have been removed.</summary>
public static class RedundantPhis
{
    /// <summary>Finds the sets of phis that, apart from each other, refer to one value only.</summary>
    /// <param name="operands">The operands of each phi. <see cref="SsaValue.Phi"/> refers to a position in this list.</param>
    /// <returns>For each phi, the value that replaces it, or the phi itself if it is needed.</returns>
    public static SsaValue[] Find(IReadOnlyList<IReadOnlyList<SsaValue>> operands)
    {
        ArgumentNullException.ThrowIfNull(operands);
        var table = new PhiTable();
        int[] phis = [.. operands.Select(_ => table.Add())];
        foreach (int phi in phis)
        {
            table.SetOperands(phi, [.. operands[phi]]);
        }

        table.RemoveRedundant();
        return Array.ConvertAll(phis, phi => table.Resolve(SsaValue.Phi(phi)));
    }
}
