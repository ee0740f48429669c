namespace Triab.Graphs.Nesting;

/// <summary>The strong components from which no exit can be reached, and the edges that enter them.</summary>
internal sealed class DeadEndRegions
{
    private readonly StrongComponents _components;
    private readonly bool[] _isLive;
    private readonly int[] _entryEdgesLeft;

    public DeadEndRegions(StackProgram program, int[] reachable)
    {
        _components = new StrongComponents(program.Graph);
        _isLive = new bool[_components.Count];

        // No edge leads to a higher component, so the successors are known by now.
        for (int component = 0; component < _components.Count; component++)
        {
            foreach (int block in _components.Members(component))
            {
                _isLive[component] |= program.IsExit(block);
                foreach (int successor in program.Graph.Successors(block))
                {
                    _isLive[component] |= _isLive[RegionOf(successor)];
                }
            }
        }

        // An edge from an unreachable block is never followed: counting it would make its region wait for ever.
        _entryEdgesLeft = new int[_components.Count];
        foreach (int block in reachable)
        {
            foreach (int successor in program.Graph.Successors(block))
            {
                _entryEdgesLeft[RegionOf(successor)] += IsEntryEdge(block, successor) ? 1 : 0;
            }
        }
    }

    public int Count => _components.Count;

    public int RegionOf(int block) => _components.ComponentOf(block);

    public bool IsEntryEdge(int from, int to) => !_isLive[RegionOf(to)] && RegionOf(from) != RegionOf(to);

    /// <summary>Counts one entry edge off, and tells whether it was the last.</summary>
    public bool CountOff(int region) => --_entryEdgesLeft[region] == 0;
}
