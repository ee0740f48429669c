using Triab.Engine.Heaps;
using Triab.Logic.Linear;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Invariants;

/// <summary>One state and its picture, on their way into a case.</summary>
internal sealed class Sample(Exploration paths, State state, Picture picture)
{
    private LinearTheory? _theory;

    public State State => state;

    public Picture Picture => picture;

    public LinearTheory Theory => _theory ??= paths.Inequalities.TheoryOf(state, subjects: null);
}
