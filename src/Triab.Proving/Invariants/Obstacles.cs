using Triab.Proving.Paths;

namespace Triab.Proving.Invariants;

/// <summary>Finds the first ending that stands in the way of a proof, and that arithmetic does not rule out.</summary>
internal sealed class Obstacles(Exploration paths)
{
    private int _examined;
    private Ending? _first;

    public Ending? First
    {
        get
        {
            for (; _first is null && _examined < paths.Endings.Count; _examined++)
            {
                Ending ending = paths.Endings[_examined];
                bool isBad = ending.Kind is EndKind.Faulted or EndKind.Leaked or EndKind.Unknown;
                _first = isBad && !paths.Inequalities.IsImpossible(ending.State) ? ending : null;
            }

            return _first;
        }
    }

    /// <summary>Drops all but so many endings, of which none was an obstacle.</summary>
    public void RollBack(int count)
    {
        paths.Endings.RemoveRange(count, paths.Endings.Count - count);
        (_examined, _first) = (Math.Min(_examined, count), null);
    }
}
