namespace Triab.Graphs;

/// <summary>Phis and their removal. A removed phi forwards to its replacement, so nothing that refers to it needs to be found.</summary>
internal sealed class PhiTable
{
    private const int Outside = -1;

    private readonly List<Entry> _entries = [];
    private readonly Stack<int> _suspects = new();

    public int Add()
    {
        _entries.Add(new Entry());
        return _entries.Count - 1;
    }

    public void SetOperands(int phi, SsaValue[] operands)
    {
        _entries[phi].Operands = operands;
        foreach (SsaValue operand in operands)
        {
            AddUser(Resolve(operand), phi);
        }
    }

    public SsaValue Resolve(SsaValue value)
    {
        SsaValue root = value;
        while (root.IsPhi && _entries[root.Index].Replacement is { } next)
        {
            root = next;
        }

        while (value != root)
        {
            Entry entry = _entries[value.Index];
            value = entry.Replacement!.Value;
            entry.Replacement = root;
        }

        return root;
    }

    public SsaValue[] ResolvedOperands(int phi) => Array.ConvertAll(_entries[phi].Operands!, Resolve);

    public List<int> Remaining() => [.. Enumerable.Range(0, _entries.Count).Where(phi => _entries[phi].Replacement is null)];

    /// <summary>Removes a phi that merges one value only, and then those of its users that this makes trivial.</summary>
    public void RemoveIfTrivial(int first)
    {
        _suspects.Push(first);
        while (_suspects.TryPop(out int phi))
        {
            Entry entry = _entries[phi];
            if (entry.Replacement is not null || SoleOperand(phi) is not { } value)
            {
                continue;
            }

            entry.Replacement = value;
            foreach (int user in entry.Users ?? [])
            {
                if (_entries[user].Replacement is null)
                {
                    AddUser(value, user);
                    _suspects.Push(user);
                }
            }

            (entry.Operands, entry.Users) = (null, null);
        }
    }

    /// <summary>Removes every redundant strongly connected component, and returns the number of phis in them.</summary>
    public int RemoveRedundant()
    {
        int removed = 0;
        var components = new Stack<int[]>();
        PushComponents(Remaining(), components);
        while (components.TryPop(out int[]? members))
        {
            Number(members);
            SsaValue? outer = null;
            bool hasSeveral = false;
            var inner = new List<int>();
            foreach (int member in members)
            {
                bool isInner = true;
                foreach (SsaValue stale in _entries[member].Operands!)
                {
                    SsaValue operand = Resolve(stale);
                    if (PositionOf(operand) == Outside)
                    {
                        isInner = false;
                        hasSeveral |= operand != (outer ??= operand);
                    }
                }

                if (isInner)
                {
                    inner.Add(member);
                }
            }

            Forget(members);
            if (hasSeveral)
            {
                // The members with an operand from outside are needed. The others may still form redundant sets.
                PushComponents(inner, components);
                continue;
            }

            removed += members.Length;
            foreach (int member in members)
            {
                _entries[member].Replacement = outer ?? SsaValue.Undefined;
            }
        }

        return removed;
    }

    /// <summary>Pushes the components of the graph on these phis so that operands are popped before their users.</summary>
    private void PushComponents(List<int> phis, Stack<int[]> stack)
    {
        if (phis.Count == 0)
        {
            return;
        }

        Number(phis);
        var edges = new List<(int, int)>();
        for (int position = 0; position < phis.Count; position++)
        {
            foreach (SsaValue operand in _entries[phis[position]].Operands!)
            {
                if (PositionOf(Resolve(operand)) is not Outside and int target)
                {
                    edges.Add((position, target));
                }
            }
        }

        Forget(phis);
        var components = new StrongComponents(new Digraph(phis.Count, edges));
        for (int component = components.Count - 1; component >= 0; component--)
        {
            stack.Push(Array.ConvertAll(components.Members(component).ToArray(), position => phis[position]));
        }
    }

    private void Number(IReadOnlyList<int> phis)
    {
        for (int position = 0; position < phis.Count; position++)
        {
            _entries[phis[position]].Position = position;
        }
    }

    private void Forget(IReadOnlyList<int> phis)
    {
        for (int position = 0; position < phis.Count; position++)
        {
            _entries[phis[position]].Position = Outside;
        }
    }

    private int PositionOf(SsaValue value) => value.IsPhi ? _entries[value.Index].Position : Outside;

    /// <summary>The one value other than itself that the phi merges; null if there are several.</summary>
    private SsaValue? SoleOperand(int phi)
    {
        SsaValue? sole = null;
        foreach (SsaValue stale in _entries[phi].Operands!)
        {
            SsaValue operand = Resolve(stale);
            if (operand != SsaValue.Phi(phi) && operand != (sole ??= operand))
            {
                return null;
            }
        }

        return sole ?? SsaValue.Undefined;
    }

    private void AddUser(SsaValue value, int user)
    {
        if (value.IsPhi && value.Index != user)
        {
            List<int> users = _entries[value.Index].Users ??= [];
            if (users.Count == 0 || users[^1] != user)
            {
                users.Add(user);
            }
        }
    }

    private sealed class Entry
    {
        /// <summary>Null while the phi's block is not sealed. Only a phi with operands is anyone's user.</summary>
        public SsaValue[]? Operands { get; set; }

        public List<int>? Users { get; set; }

        public SsaValue? Replacement { get; set; }

        /// <summary>The place in the set of phis being examined.</summary>
        public int Position { get; set; } = Outside;
    }
}
