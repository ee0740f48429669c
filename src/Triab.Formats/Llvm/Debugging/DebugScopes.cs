using Triab.Ir;

namespace Triab.Formats.Llvm.Debugging;

/// <summary>
/// Clang gives no lifetime markers to a C variable that follows a label or that a jump can bypass, nor to a compound literal.
/// This adds them where the debug scope of the loads, stores and calls changes.
/// </summary>
/// <remarks>
/// In doubt a variable stays alive: a slot may be started again, or ended again, but never while the program is inside its block.
/// A function gets no markers if it can unwind, or if any of its slots is accessed under a scope other than its own.
/// </remarks>
internal sealed class DebugScopes(DebugInfo debug)
{
    /// <summary>Bounds scopes times instructions in one function.</summary>
    private const long MaxWork = 50_000_000;

    private readonly List<(StackSlot Slot, int Scope)> _slots = [];
    private readonly HashSet<StackSlot> _marked = [];
    private readonly List<(Instruction Instruction, int Scope)> _accesses = [];
    private readonly Dictionary<int, int> _parents = [];
    private readonly OrderedDictionary<Value, List<int>> _literals = [];

    public void Declare(StackSlot slot, int scope) => _slots.Add((slot, scope));

    /// <summary>A compound literal has no declaration. Its scope is the outermost one that names it.</summary>
    public void DeclareLiteral(StackSlot slot) => _literals[slot] = [];

    public void Note(Instruction instruction, DebugLocation location)
    {
        foreach (Value operand in _literals.Count > 0 && location.Source.IsKnown ? instruction.Operands : [])
        {
            _literals.GetValueOrDefault(operand)?.Add(location.Scope);
        }

        if (instruction is ScopeStart start)
        {
            _marked.Add(start.Slot);
        }
        else if (location.Source.IsKnown && IsProgrammers(instruction))
        {
            _accesses.Add((instruction, location.Scope));
        }
    }

    public void AddMissingMarkers(Function function)
    {
        foreach ((Value literal, List<int> uses) in _literals.Where(entry => entry.Value.Count > 0))
        {
            int outermost = uses.Aggregate((outer, use) => IsWithin(use, outer) ? outer : use);
            if (!debug.IsChangeOfFile(outermost) && uses.TrueForAll(use => IsWithin(use, outermost)))
            {
                Declare((StackSlot)literal, outermost);
            }
        }

        var groups = _slots
            .Where(entry => !_marked.Contains(entry.Slot) && entry.Slot.Count is Constant && Parent(entry.Scope) != MetadataNode.NoId)
            .GroupBy(entry => entry.Scope, entry => entry.Slot)
            .ToList();
        if (groups.Count == 0 || (long)groups.Count * function.DefinitionCount > MaxWork || HasUnreliableScopes(function))
        {
            return;
        }

        var markers = new Markers(function, _accesses);
        List<int> scopes = [.. _accesses.Select(access => access.Scope).Distinct()];
        foreach (IGrouping<int, StackSlot> group in groups)
        {
            markers.Plan([.. group], [.. scopes.Where(scope => IsWithin(scope, group.Key))]);
        }

        markers.Insert();
    }

    /// <summary>Clang's own bookkeeping in temporaries carries whatever scope happens to be current.</summary>
    private bool IsProgrammers(Instruction access) => access is Call or Unknown
        || (access is Load or Store
            && (access.Operands[0] is not StackSlot { Variable: null } || _literals.ContainsKey(access.Operands[0])));

    private bool HasUnreliableScopes(Function function)
    {
        var scopeOf = new Dictionary<Value, int>();
        _slots.ForEach(entry => scopeOf[entry.Slot] = entry.Scope);
        return function.Blocks.Exists(block => block.Terminator is AfterCall) || _accesses.Exists(access =>
            access.Instruction.Operands.Select(WholeOf)
                .Any(operand => scopeOf.TryGetValue(operand, out int scope) && !IsWithin(access.Scope, scope)));
    }

    // A struct that is returned lives in the result's slot, whose fields are read after its block has ended.
    private static Value WholeOf(Value address)
    {
        while (address is Offset or Cast)
        {
            address = ((Instruction)address).Operands[0];
        }

        return address;
    }

    private bool IsWithin(int scope, int outer)
    {
        // A chain that is too long to follow counts as inside, which keeps the variable alive.
        for (int depth = 0; scope != outer && depth < DebugInfo.MaxChain; depth++)
        {
            scope = Parent(scope);
            if (scope == MetadataNode.NoId)
            {
                return false;
            }
        }

        return true;
    }

    private int Parent(int scope)
    {
        if (!_parents.TryGetValue(scope, out int parent))
        {
            _parents[scope] = parent = debug.ParentOfBlock(scope);
        }

        return parent;
    }

    private sealed class Markers
    {
        private readonly Function _function;
        private readonly (Instruction Instruction, int Scope)[][] _accessesIn;
        private readonly Dictionary<Instruction, List<Instruction>> _before = [];

        public Markers(Function function, List<(Instruction Instruction, int Scope)> accesses)
        {
            _function = function;
            Dictionary<Instruction, int> scopeOf = accesses.ToDictionary();
            _accessesIn =
                [.. function.Blocks.Select(block => block.Body.Where(scopeOf.ContainsKey).Select(at => (at, scopeOf[at])).ToArray())];
        }

        public void Plan(StackSlot[] slots, HashSet<int> inside)
        {
            bool[] endsInside = FindEndsInside(inside);
            bool[] startsInside = FindStartsInside(inside, endsInside);
            foreach (Block block in _function.Blocks)
            {
                bool isAlive = block.Index > 0
                    && (startsInside[block.Index] || block.Predecessors.Exists(source => endsInside[source.Index]));
                SourceLocation last = block.Predecessors.Find(source => endsInside[source.Index])?.Terminator.Location ?? default;
                foreach ((Instruction access, int scope) in _accessesIn[block.Index])
                {
                    if (inside.Contains(scope) != isAlive)
                    {
                        isAlive = !isAlive;
                        Add(access, slots, isStart: isAlive, last.IsKnown ? last : access.Location);
                    }

                    last = access.Location;
                }

                // The start goes on the way in, as another edge to the same block may come from inside.
                if (!isAlive && Array.Exists(block.Successors, target => startsInside[target.Index]))
                {
                    Add(block.Terminator, slots, isStart: true, default);
                }
            }
        }

        public void Insert()
        {
            foreach (Block block in _function.Blocks)
            {
                Instruction[] old = [.. block.Body, block.Terminator];
                block.Body.Clear();
                foreach (Instruction instruction in old)
                {
                    block.Body.AddRange(_before.GetValueOrDefault(instruction) ?? []);
                    block.Body.Add(instruction);
                }

                block.Body.RemoveAt(block.Body.Count - 1);
            }

            _function.Renumber();
        }

        /// <summary>A block that accesses nothing may end inside if any edge comes to it from inside.</summary>
        private bool[] FindEndsInside(HashSet<int> inside) => Spread(
            Array.ConvertAll(_accessesIn, accesses => accesses.Length > 0 && inside.Contains(accesses[^1].Scope)),
            block => block.Successors);

        /// <summary>Such a block must begin inside only if it also leads to an access inside.</summary>
        private bool[] FindStartsInside(HashSet<int> inside, bool[] endsInside) => Spread(
            Array.ConvertAll(_accessesIn, accesses => accesses.Length > 0 && inside.Contains(accesses[0].Scope)),
            block => block.Predecessors.Where(source => endsInside[source.Index]));

        /// <summary>Carries marks on through the blocks that access nothing.</summary>
        private bool[] Spread(bool[] marks, Func<Block, IEnumerable<Block>> neighbours)
        {
            var work = new Stack<Block>(_function.Blocks.Where(block => marks[block.Index]));
            while (work.TryPop(out Block? block))
            {
                foreach (Block next in neighbours(block))
                {
                    if (_accessesIn[next.Index].Length == 0 && !marks[next.Index])
                    {
                        marks[next.Index] = true;
                        work.Push(next);
                    }
                }
            }

            return marks;
        }

        private void Add(Instruction next, StackSlot[] slots, bool isStart, SourceLocation end)
        {
            if (!_before.TryGetValue(next, out List<Instruction>? markers))
            {
                _before[next] = markers = [];
            }

            // A slot of constant size that is not in the entry block, which clang never makes, keeps its whole lifetime.
            markers.AddRange(slots.Where(slot => slot.Id < next.Id && slot.Id < _function.Blocks[0].Terminator.Id).Select(slot =>
                isStart ? new ScopeStart(slot) { Location = slot.Location } : (Instruction)new ScopeEnd(slot) { Location = end }));
        }
    }
}
