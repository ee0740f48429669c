namespace Triab.Graphs;

/// <summary>Builds pruned, minimal SSA form on any control-flow graph, reducible or not, while the caller translates its program.</summary>
/// <remarks>
/// The algorithm is that of Braun et al., "Simple and Efficient Construction of Static Single Assignment Form" (2013), with no recursion.
/// Translate each block's statements in order with <see cref="Read"/> and <see cref="Write"/>. <see cref="Seal"/> a block once all its
/// edges are added and its predecessors translated, or leave that to <see cref="Finish"/>. Then <see cref="Resolve"/> what each read gave.
/// Every block should be reachable: an edge from one that is not adds an undefined operand.
/// </remarks>
public sealed class SsaBuilder
{
    private readonly List<BlockState> _blocks = [];
    private readonly Dictionary<Place, SsaValue> _current = [];
    private readonly PhiTable _phis = new();
    private readonly List<Place> _placeOfPhi = [];
    private readonly List<int> _toComplete = [];
    private readonly List<int> _chain = [];
    private bool _isFinished;

    /// <summary>Adds a block and returns its number. Numbers count from 0.</summary>
    public int AddBlock()
    {
        _blocks.Add(new BlockState());
        return _blocks.Count - 1;
    }

    /// <summary>Adds an edge to a block that is not sealed. Two edges between the same blocks give a phi two operands.</summary>
    public void AddEdge(int from, int to)
    {
        _ = State(from);
        BlockState target = State(to);
        if (target.IsSealed)
        {
            throw new InvalidOperationException($"Block {to} is sealed, so it can get no more predecessors.");
        }

        target.Predecessors.Add(from);
    }

    /// <summary>Records an assignment at the point that the translation of the block has reached. Variables are any integers.</summary>
    public void Write(int variable, int block, SsaValue value)
    {
        _ = State(block);
        _current[new Place(variable, block)] = value;
    }

    /// <summary>The variable's value at the point that the translation of the block has reached. A phi may yet be removed.</summary>
    public SsaValue Read(int variable, int block)
    {
        SsaValue value = Find(variable, block);
        CompletePhis();
        return _phis.Resolve(value);
    }

    /// <summary>Declares that the block has all its predecessors, and that all of those are translated.</summary>
    public void Seal(int block)
    {
        BlockState state = State(block);
        state.IsSealed = true;
        if (state.Incomplete is { } incomplete)
        {
            state.Incomplete = null;
            _toComplete.AddRange(incomplete);
            CompletePhis();
        }
    }

    /// <summary>Seals all blocks, removes the redundant phis, and returns the others. Only <see cref="Resolve"/> may follow.</summary>
    public IReadOnlyList<SsaPhi> Finish()
    {
        for (int block = 0; block < _blocks.Count; block++)
        {
            Seal(block);
        }

        _isFinished = true;
        RemovedByComponents = _phis.RemoveRedundant();
        return _phis.Remaining().ConvertAll(phi =>
            new SsaPhi(SsaValue.Phi(phi), _placeOfPhi[phi].Variable, _placeOfPhi[phi].Block, _phis.ResolvedOperands(phi)));
    }

    /// <summary>What a value has become: itself, unless it is a phi that was removed.</summary>
    public SsaValue Resolve(SsaValue value) => _phis.Resolve(value);

    /// <summary>How many phis were redundant without being trivial.</summary>
    internal int RemovedByComponents { get; private set; }

    private BlockState State(int block) =>
        _isFinished ? throw new InvalidOperationException("The construction is finished.") : _blocks[block];

    /// <summary>Goes back through single predecessors to a value or a join. A new phi is left for <see cref="CompletePhis"/>.</summary>
    private SsaValue Find(int variable, int block)
    {
        SsaValue value;
        _chain.Clear();
        while (!_current.TryGetValue(new Place(variable, block), out value))
        {
            BlockState state = State(block);
            _chain.Add(block);
            if (!state.IsSealed || state.Predecessors.Count > 1)
            {
                value = SsaValue.Phi(_phis.Add());
                _placeOfPhi.Add(new Place(variable, block));
                (state.IsSealed ? _toComplete : state.Incomplete ??= []).Add(value.Index);
                break;
            }

            // A chain longer than the graph goes round an unreachable cycle.
            if (state.Predecessors.Count == 0 || _chain.Count > _blocks.Count)
            {
                break;
            }

            block = state.Predecessors[0];
        }

        foreach (int passed in _chain)
        {
            _current[new Place(variable, passed)] = value;
        }

        return value;
    }

    private void CompletePhis()
    {
        // The list grows as operands need phis of their own.
        for (int next = 0; next < _toComplete.Count; next++)
        {
            (int variable, int block) = _placeOfPhi[_toComplete[next]];
            List<int> predecessors = _blocks[block].Predecessors;
            var operands = new SsaValue[predecessors.Count];
            for (int edge = 0; edge < operands.Length; edge++)
            {
                operands[edge] = Find(variable, predecessors[edge]);
            }

            _phis.SetOperands(_toComplete[next], operands);
        }

        // Operands were found after their users, so this order settles most phis at the first look.
        for (int next = _toComplete.Count - 1; next >= 0; next--)
        {
            _phis.RemoveIfTrivial(_toComplete[next]);
        }

        _toComplete.Clear();
    }

    private readonly record struct Place(int Variable, int Block);

    private sealed class BlockState
    {
        public List<int> Predecessors { get; } = [];

        public bool IsSealed { get; set; }

        public List<int>? Incomplete { get; set; }
    }
}
