using Triab.Graphs;

namespace Triab.Ir.Passes;

/// <summary>Removes the phis that merge one value only, as those of the input can, and any can once an edge is gone.</summary>
internal static class RemoveRedundantPhis
{
    public static bool Run(Function function)
    {
        List<Phi> phis = [.. function.Blocks.SelectMany(block => block.Phis)];
        if (phis.Count == 0)
        {
            return false;
        }

        var codes = new Dictionary<Value, SsaValue>();
        phis.ForEach(phi => codes[phi] = SsaValue.Phi(codes.Count));
        var definitions = new List<Value>();
        SsaValue[] replacements = RedundantPhis.Find(phis.ConvertAll(phi => Array.ConvertAll(phi.Operands, Encode)));
        var removed = new Dictionary<Value, Value>();
        for (int index = 0; index < phis.Count; index++)
        {
            // Every block is reachable, so each phi leads to a definition and none is replaced by the undefined value.
            SsaValue replacement = replacements[index];
            if (replacement != SsaValue.Phi(index))
            {
                removed[phis[index]] = replacement.IsPhi ? phis[replacement.Index] : definitions[replacement.Index];
            }
        }

        if (removed.Count == 0)
        {
            return false;
        }

        function.Blocks.ForEach(block => block.Phis.RemoveAll(removed.ContainsKey));
        Operands.Replace(function, value => value is Phi ? removed.GetValueOrDefault(value, value) : value);
        return true;

        SsaValue Encode(Value value)
        {
            if (!codes.TryGetValue(value, out SsaValue code))
            {
                codes[value] = code = SsaValue.Definition(definitions.Count);
                definitions.Add(value);
            }

            return code;
        }
    }
}
