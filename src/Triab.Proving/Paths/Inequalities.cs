using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>Puts to linear arithmetic the questions that the interval solver leaves open, and charges its work as steps.</summary>
internal sealed class Inequalities(Executor executor)
{
    private const int WorkPerStep = 2;

    private readonly WorkMeter _meter = new();

    public TermFactory Terms => executor.Terms;

    public static void Relate(State state, Relation relation)
    {
        PathNotes notes = PathNotes.Of(state);
        bool isTrivial = relation.Form.Count == 0 && relation.Range.Contains(Interval.Exactly(0));
        state.Notes = isTrivial ? notes : notes with { Relations = notes.Relations.Add(relation) };
    }

    public LinearTheory TheoryOf(State state, Term[]? subjects) => TheoryOf(state.Condition, PathNotes.Of(state).Relations, subjects);

    public LinearTheory TheoryOf(PathCondition path, IEnumerable<Relation> relations, Term[]? subjects = null)
    {
        executor.Steps += 4 + (_meter.Work / WorkPerStep);
        _meter.Work = 0;
        return new LinearTheory(executor.Solver, path, relations, subjects, _meter);
    }

    public bool Proves(State state, Term condition)
    {
        PathCondition path = state.Condition;
        return executor.Solver.Decide(path, condition) ?? (!executor.Solver.Assume(ref path, Terms.Not(condition))
            || TheoryOf(path, PathNotes.Of(state).Relations, [condition]).IsRefuted(splits: true));
    }

    public bool IsImpossible(State state) => TheoryOf(state, subjects: null).IsRefuted(splits: true);

    public Term AtMost(Term left, Term right) => Terms.Not(Terms.Less(right, left, signed: true));

    public bool IsAtMost(State state, Term left, Term right) => Proves(state, AtMost(left, right));

    public bool IsBelow(State state, Term left, Term right) => Proves(state, Terms.Less(left, right, signed: true));

    /// <summary>A fork of the state in which some conditions hold. Null if they cannot.</summary>
    public State? Case(State state, Instruction at, params Term[] conditions)
    {
        State narrower = state.Fork();
        return Array.TrueForAll(conditions, condition => executor.Assume(narrower, condition, at))
            && (narrower.Condition.IsSameAs(state.Condition) || !TheoryOf(narrower, conditions).IsRefuted(splits: false)) ? narrower : null;
    }

    /// <summary>Tells the interval solver the bounds that the relations give a term.</summary>
    public ValueSet Sharpen(State state, Term term)
    {
        PathCondition path = state.Condition;
        executor.Solver.Assume(ref path, term, TheoryOf(state, [term]).BoundsOf(LinearForm.Of(term)).ToValues(), stated: false);
        state.Condition = path;
        return executor.Solver.ValuesOf(path, term);
    }
}
