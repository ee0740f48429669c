using System.Text;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>Equal for two paths at one point only if they have the same future. It ignores what is dead, and where blocks lie.</summary>
internal sealed class StateKey
{
    private readonly StringBuilder _text = new();
    private readonly Dictionary<Term, int> _numbers = [];
    private readonly Queue<Term> _pending = [];
    private readonly HashSet<Term> _leaves = [];

    private StateKey()
    {
    }

    public static string Of(Executor executor, State state, Term[] roots)
    {
        var key = new StateKey();
        PathNotes notes = PathNotes.Of(state);
        Array.ForEach(roots, key.Add);
        foreach (((int depth, SourceVariable variable), Term held) in notes.Held.OrderBy(
            entry => (entry.Key.Depth, entry.Key.Variable.Name)))
        {
            key._text.Append($"{depth}{variable.Name}:{variable.Location.Line}:{variable.Location.Column}=");
            key.Add(held);
        }

        List<MemoryObject> blocks = state.ObjectsTagged(MemoryObject.AnyTag);
        foreach (MemoryObject block in blocks.Where(
            block => !block.IsAllocation && (block.Lifetime == Lifetime.Live || IsRunning(executor, block))))
        {
            key.Add(block.Base);
            key.Add(block);
        }

        while (key._pending.TryDequeue(out Term? address))
        {
            key.Add(executor.Memory.ObjectAt(state, address));
        }

        bool hasLost = blocks.Exists(block =>
            block is { IsAllocation: true, Lifetime: Lifetime.Live, Family: not ExactCalls.OpaqueFamily }
                && !key._numbers.ContainsKey(block.Base));
        key._text.Append(hasLost ? "lost" : "");
        notes.Footprint.ForEach(demand => key._text.Append($"|{demand.Kind}{demand.Base.Id}+{demand.Offset}:{demand.Bytes}"));
        key.AddFacts(state.Condition.All());
        return key._text.ToString();
    }

    private static bool IsRunning(Executor executor, MemoryObject block) => !block.IsStack || executor.IsOnStack(block.Base);

    private void Add(Term value)
    {
        if (value.Symbolic is Variable { Role: VariableKind.Allocation } address)
        {
            if (_numbers.TryAdd(address, _numbers.Count))
            {
                _pending.Enqueue(address);
            }

            _text.Append($"@{_numbers[address]}+{value.Constant} ");
            _leaves.Add(address);
        }
        else if (value is Number or Variable { Role: VariableKind.Undefined })
        {
            _text.Append(value is Number ? $"{value.Constant} " : "? ");
        }
        else
        {
            // A term that hides an address keeps that block, under its own name.
            _text.Append($"t{value.Id} ");
            List<Term> leaves = [];
            value.CollectLeaves(leaves);
            _leaves.UnionWith(leaves);
            leaves.FindAll(leaf => leaf is Variable { Role: VariableKind.Allocation }).ForEach(leaf =>
            {
                _text.Append($"n{leaf.Id}");
                Add(leaf);
            });
        }
    }

    private void Add(MemoryObject block)
    {
        _text.Append($"[{block.Lifetime} {block.Family} ");
        if (block.Lifetime == Lifetime.Live)
        {
            foreach (Term? part in (Term?[])[block.Size, block.Alias, block.Backing])
            {
                _text.Append(';');
                if (part is not null)
                {
                    Add(part);
                }
            }

            foreach (Cell cell in block.Cells)
            {
                _text.Append($"{cell.Offset}:{cell.Bytes}{(cell.IsSpan ? '~' : '=')}");
                Add(cell.Value);
            }
        }
    }

    /// <summary>Memory can be read again, so a fact about its content is never dead. Nor is one that is linked to a live value.</summary>
    private void AddFacts(List<Fact> facts)
    {
        List<Term> leaves = [];
        bool Matters(Fact fact)
        {
            leaves.Clear();
            fact.Subject.CollectLeaves(leaves);
            return leaves.Exists(leaf => leaf is Content or Variable { IsAddress: true } || _leaves.Contains(leaf));
        }

        while (facts.Find(Matters) is Fact fact)
        {
            _leaves.UnionWith(leaves);
            _text.Append($"|{fact.Subject.Id}{fact.Values}");
            facts.Remove(fact);
        }
    }
}
