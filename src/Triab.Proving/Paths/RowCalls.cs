using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

/// <summary>One path part of the way through a call of a row, with the result so far.</summary>
internal sealed record Progress(CallSite Site, LibraryFunction Row, Term? Result)
{
    public List<Progress> In(List<State> states) => states.ConvertAll(state => this with { Site = Site with { State = state } });
}

/// <summary>What the effects of rows have in common: their quantities, their optional arguments, and giving a call up.</summary>
internal sealed class RowCalls(Exploration paths, ExactBytes bytes)
{
    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    public List<Progress> UnlessNull(Progress call, int argument, Func<Progress, List<Progress>> effect) =>
        Executor.IsNull(call.Site.State, call.Site.Arguments[argument]) ? [call] : effect(call);

    public List<Progress> Refuse(CallSite site, string? reason = null)
    {
        paths.GiveUp(site.State, site.Call, reason ?? $"this call of `{site.Callee!.SourceName}` is not modelled exactly");
        return [];
    }

    /// <summary>Null if the path has been given up.</summary>
    public Term? Evaluate(CallSite site, Quantity quantity)
    {
        int count = site.Arguments.Length;
        switch (quantity)
        {
            case Quantity.Fixed number:
                return Terms.Number(number.Value);
            case Quantity.Argument argument when argument.Index < count:
                return site.Arguments[argument.Index];
            case Quantity.Sum sum:
                return Evaluate(site, sum.Left) is Term left && Evaluate(site, sum.Right) is Term right ? Terms.Add(left, right) : null;
            case Quantity.StringLength text when text.Index < count
                && bytes.LengthOf(site.State, site.Arguments[text.Index]) is Term length:
                return length;
            case Quantity.Product product when Math.Max(product.Left, product.Right) < count:
                (Term first, Term second) = (site.Arguments[product.Left], site.Arguments[product.Right]);
                Term total = Terms.Apply(Operator.Multiply, first, second);
                bool Fits(Term term, long most) => paths.Require(
                    site.State, Terms.In(term, ValueSet.Between(0, most)), site.Call, EndKind.Unknown, "the size may overflow");
                if (paths.Rules.Abstracts && (first as Number ?? second as Number) is { Constant: > 0 } factor)
                {
                    return Fits(factor == first ? second : first, Terms.ValidPointers.Max / factor.Constant) ? total : null;
                }

                return Fits(first, uint.MaxValue) && Fits(second, int.MaxValue) && Fits(total, Terms.ValidPointers.Max) ? total : null;
            default:
                Refuse(site);
                return null;
        }
    }
}
