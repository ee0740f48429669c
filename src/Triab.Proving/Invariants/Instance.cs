using Triab.Engine.Heaps;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>One use of a case, in which its variables get new names and a state gets its blocks and its facts.</summary>
/// <param name="renamesAll">True for a callee's outcome, in which every leaf that is not bound is new.</param>
internal sealed class Instance(Exploration paths, Case source, bool renamesAll) : Substitution(paths.Terms)
{
    private readonly Dictionary<Term, Term> _terms = [];
    private readonly Dictionary<Term, Affine> _solutions = Solve(source);
    private LinearTheory? _theory;

    public bool IsBound(Term leaf) => _terms.ContainsKey(leaf);

    public void Bind(Term leaf, Term value) => _terms[leaf] = value;

    /// <summary>Gives the values of the first roots. Null if the case contradicts the state.</summary>
    /// <param name="widths">Of those roots.</param>
    public Term[]? PutInto(State state, int[] widths)
    {
        Picture picture = source.Picture.Rewrite(Map, MapAddress);
        PathCondition path = state.Condition;
        foreach (Fact fact in source.Variables.Select(entry => new Fact(entry.Key, entry.Value.Values)).Concat(source.Facts))
        {
            if (!paths.Executor.Solver.Assume(ref path, Map(fact.Subject), fact.Values, stated: true))
            {
                return null;
            }
        }

        state.Condition = path;
        source.Relations.ForEach(relation => Inequalities.Relate(state, relation.Map(atom => Affine.Of(Map(atom)))));
        var unfolding = new Unfolding(paths);
        foreach (Chunk chunk in picture.Chunks)
        {
            unfolding.Put(state, chunk);
        }

        paths.Executor.Steps += 4 * (picture.Chunks.Count + source.Variables.Count + source.Relations.Count);
        return [.. widths.Select((bits, index) => unfolding.TermOf(state, picture.Roots[index], bits))];
    }

    protected override Term? Recall(Term term) => _terms.GetValueOrDefault(term);

    protected override void Remember(Term term, Term mapped) => _terms[term] = mapped;

    protected override Term MapContent(Content content) => renamesAll ? Renamed(content, content.Range) : content;

    protected override Term MapVariable(Variable variable)
    {
        if (_solutions.TryGetValue(variable, out Affine? solution))
        {
            return solution.Form.Addends.Aggregate(
                (Term)Terms.Number((long)solution.Constant), (total, each) => Terms.AddScaled(total, Map(each.Atom), each.Factor));
        }

        if (source.Variables.GetValueOrDefault(variable) is not General general)
        {
            return !renamesAll || variable.Role == VariableKind.Global ? variable
                : variable.IsAddress || variable.Role == VariableKind.Undefined ? Terms.Fresh(variable.Role, variable.Range)
                : Renamed(variable, variable.Range);
        }

        // The interval solver sees no relations, so it is told the bounds that they give.
        Interval range = Interval.Of(general.Values);
        if (source.Relations.Exists(relation => relation.Form.FactorOf(variable) != 0))
        {
            _theory ??= paths.Inequalities.TheoryOf(source.Condition(paths.Executor.Solver), source.Relations);
            range = range.Intersect(_theory.BoundsOf(LinearForm.Of(variable)));
        }

        (long modulus, long residue) = general.Congruence;
        ValueSet multiples = range.Shift(-residue).DivideBy(modulus).ToValues();
        Term count = multiples.IsSingle ? Terms.Number(multiples.Min) : Renamed(variable, multiples.IsEmpty ? ValueSet.All : multiples);
        return Terms.Add(Terms.Scale(count, modulus), residue);
    }

    /// <summary>States sizes and offsets by the counters that they equal, so that the terms show the tie.</summary>
    private static Dictionary<Term, Affine> Solve(Case source)
    {
        Dictionary<Term, Affine> solutions = [];
        HashSet<Term> used = [];
        foreach ((LinearForm form, Interval range) in source.Relations.Where(relation => relation.Range.IsSingle)
            .OrderBy(each => each.Form.Count))
        {
            foreach ((Term atom, long factor) in form.Addends.Reverse())
            {
                if (factor is 1 or -1 && source.Variables.GetValueOrDefault(atom) is { IsMeasure: true } general && !used.Contains(atom)
                    && Affine.Of(atom).Plus(new Affine(form, -range.Min), -factor) is Affine value
                    && Int128.Abs(value.Constant) < Cell.Endless
                    && value.Form.Addends.All(each => each.Factor * ModulusOf(source, each.Atom) % general.Congruence.Modulus == 0))
                {
                    solutions[atom] = value;
                    used.UnionWith(form.Addends.Select(each => each.Atom));
                    break;
                }
            }
        }

        return solutions;
    }

    private static long ModulusOf(Case source, Term atom) => source.Variables.GetValueOrDefault(atom)?.Congruence.Modulus ?? atom.Step();

    private Variable Renamed(Term leaf, ValueSet range)
    {
        Variable fresh = Terms.Fresh(VariableKind.Forgotten, range);
        paths.Provenance.Inherit(fresh, leaf);
        return fresh;
    }

    private Term MapAddress(Term address) => Map(address);

    private Scalar Map(Scalar scalar) => scalar.Term is null ? scalar : scalar with { Term = Map(scalar.Term) };
}
