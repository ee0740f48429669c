using Triab.Engine.Heaps;
using Triab.Logic.Linear;
using Triab.Logic.Pure;

namespace Triab.Proving.Shapes;

internal static class TermLeaves
{
    public static List<Term> Leaves(this Term term)
    {
        List<Term> leaves = [];
        term.CollectLeaves(leaves);
        return leaves;
    }

    public static bool MentionsAddress(this Term term) => term.Leaves().Exists(leaf => leaf is Variable { IsAddress: true });

    /// <summary>Null unless every factor and the constant are multiples of the divisor.</summary>
    public static Term? Divided(this Term term, TermFactory terms, long divisor) =>
        term.Step() % divisor != 0 || term.Constant % divisor != 0 || term.Symbolic is not (null or Sum) ? null
        : ((term.Symbolic as Sum)?.Addends.ToArray() ?? [])
            .Aggregate((Term)terms.Number(term.Constant / divisor), (total, each) =>
                terms.AddScaled(total, each.Atom, each.Factor / divisor));

    /// <summary>The greatest divisor of a sum's factors, and 0 for a number.</summary>
    public static long Step(this Term term)
    {
        long step = term.Symbolic is null or Sum ? 0 : 1;
        foreach (Addend addend in term.Symbolic is Sum sum ? sum.Addends : [])
        {
            step = LinearForm.Gcd(step, addend.Factor);
        }

        return step;
    }
}
