using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>The part of a caller's heap that a callee can reach. The rest is the frame.</summary>
/// <param name="Sample">Its roots are the arguments, the globals and then the cutpoints.</param>
/// <param name="Cutpoints">The addresses in it that the frame mentions, and that must therefore keep their names.</param>
internal sealed record Footprint(Sample Sample, int ArgumentCount, Term[] Cutpoints, int[] Widths, Func<State> Frame)
{
    public string Key { get; } = $"{Cutpoints.Length} {Sample.Picture.Key}";

    /// <summary>Null if it cannot be described.</summary>
    public static Footprint? Of(Exploration paths, CallSite site, Reach reach)
    {
        static bool IsGlobal(Term address) => address is Variable { Role: VariableKind.Global };

        State state = site.State;
        var depiction = new Depiction(paths, state);
        IEnumerable<Term> globals = depiction.Fixed
            .Where(address => IsGlobal(address) && (reach.CallsPointers || reach.Globals.Contains(((Variable)address).Meaning)));
        List<Root> roots =
        [
            .. site.Callee!.Parameters.Select(each => new Root(site.Arguments[each.Id], each.Type.Bits) { Type = each.Variable?.Type }),
            .. globals.Select(address => new Root(address, 64)),
        ];
        Picture local = depiction.From(roots, IsGlobal);
        IEnumerable<Term> live = paths.Executor.Current.Layout.LiveAfter(site.Call).Where(value => value.Definition != site.Call)
            .Select(value => state[value.Register]).Concat(paths.CallersValues());
        HashSet<Term> mentioned = [.. live.SelectMany(value => value.Leaves().Append(paths.Memory.Resolve(state, value).Base ?? value))];
        Term Mention(Term term)
        {
            mentioned.UnionWith(term.Leaves());
            return term;
        }

        foreach (Chunk chunk in depiction.Chunks.Values.Where(chunk => !local.Has(chunk.First)))
        {
            chunk.Body.Rewrite(scalar => scalar with { Term = scalar.Term is null ? null : Mention(scalar.Term) }, Mention);
        }

        Term[] cutpoints =
        [
            .. local.Chunks.SelectMany(chunk => new[] { chunk.First, chunk.Last }).Distinct()
                .Where(address => mentioned.Contains(address) ? !IsGlobal(address) : address is Variable { Role: VariableKind.Stack }),
        ];
        roots.AddRange(cutpoints.Select(address => new Root(address, 64) { IsPinned = true }));
        Picture? folded = depiction.Folded(depiction.From(roots, IsGlobal), IsGlobal);
        return folded is null || CaseSet.IsTooLarge(folded) || site.Arguments.Any(argument => argument is Bundle) ? null : new Footprint(
            new Sample(paths, state, folded), site.Callee.Parameters.Count, cutpoints, [.. roots.Select(root => root.Bits)], () =>
                depiction.Without(local));
    }
}
