using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>Tells which values a witness can set: arguments, memory on entry, and what stubs return and write.</summary>
internal sealed class Control
{
    private readonly HashSet<Term> _scripted = [];

    /// <summary>A function's static variable has no name outside it, and the C library's own are not the witness's to change.</summary>
    public static bool CanSet(Global global) =>
        !(global.IsConstant && global.IsDefined) && !global.IsNeverWritten && !global.Name.Contains('.', StringComparison.Ordinal)
        && !global.Name.StartsWith("_ZZ", StringComparison.Ordinal) && !global.Name.StartsWith("_ZGV", StringComparison.Ordinal)
        && !Library.Owns(global);

    /// <summary>Notes that a stub gives the variables in a value.</summary>
    public void Script(Term value)
    {
        if (value.Symbolic is Variable { Role: VariableKind.Unknown } variable)
        {
            _scripted.Add(variable);
        }
    }

    public bool Decides(Term term)
    {
        List<Term> leaves = [];
        term.CollectLeaves(leaves);
        return leaves.TrueForAll(leaf => leaf is Variable { IsAddress: true } || Sets(leaf));
    }

    public bool Sets(Term leaf)
    {
        while (leaf is Content content && Memory.BaseOf(content.Address) is Term holder)
        {
            if (holder is Variable { Meaning: Global global })
            {
                return CanSet(global);
            }

            leaf = holder;
        }

        return leaf is Variable { Role: VariableKind.Parameter } || _scripted.Contains(leaf);
    }
}
