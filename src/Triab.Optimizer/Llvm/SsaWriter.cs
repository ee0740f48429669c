using Triab.Graphs;

namespace Triab.Optimizer.Llvm;

/// <summary>Turns one function's promotable slots into SSA values, in its text.</summary>
/// <remarks>
/// It drives <see cref="SsaBuilder"/> from the text rather than from the IR, as a phi needs the exact spelling of its type and
/// an operand for each edge, even from an unreachable block. A variable's debug declaration becomes a value at each store and phi.
/// </remarks>
internal sealed class SsaWriter
{
    private const string Undefined = "undef";

    private readonly ModuleText _module;
    private readonly FunctionText _function;
    private readonly List<SlotText> _slots;
    private readonly SsaBuilder _builder = new();
    private readonly bool[] _isReachable;
    private readonly Digraph _predecessors;

    // Equal texts are one definition, so storing the same constant on two paths needs no phi.
    private readonly List<string> _definitions = [];
    private readonly Dictionary<string, SsaValue> _values = [];
    private readonly Dictionary<string, SsaValue> _removed = [];
    private readonly Dictionary<int, string> _phiNames = [];

    private SsaWriter(ModuleText module, FunctionText function, List<SlotText> slots)
    {
        _module = module;
        _function = function;
        _slots = slots;
        _isReachable = new bool[function.Labels.Count];
        _predecessors = Digraph.Reverse(function.Graph);
    }

    /// <summary>Repeats until no slot is left to promote, as promoting a pointer can free what it pointed at.</summary>
    /// <returns>Why the function was left alone, or null.</returns>
    public static string? Run(ModuleText module, FunctionLines lines)
    {
        while (lines.Parse() is { } function)
        {
            if (function.Statements.Exists(statement => statement.Name is { } name && module.TypeNames.Contains(name)))
            {
                return "one of its values has the name of a type";
            }

            List<SlotText> slots = SlotText.FindAll(function);
            if (slots.Count == 0)
            {
                return null;
            }

            var writer = new SsaWriter(module, function, slots);
            writer.Rewrite();
            lines.Lines = function.Write();
            module.CloseGaps(lines, [.. writer._removed.Keys.Select(IrSpelling.NumberOf).OfType<int>()]);
        }

        return FunctionText.OddLayout;
    }

    private void Rewrite()
    {
        foreach (Statement gone in _slots.SelectMany(slot => slot.Statements))
        {
            // Loads in unreachable blocks stay undefined, and so does what debug information says of a slot's address.
            gone.Text = null;
            if (gone.Name is not null)
            {
                _removed[gone.Name] = SsaValue.Undefined;
            }
        }

        Translate();
        PlacePhis([.. _builder.Finish().OrderBy(phi => phi.Variable)]);
        foreach (SlotText slot in _slots)
        {
            foreach ((Statement store, string value) in slot.Stores)
            {
                Describe(slot, Spell(ValueOf(value)), after: store);
            }
        }

        foreach (Statement statement in _function.Statements.Skip(1).Where(statement => statement.Text is not null))
        {
            statement.Text = IrSpelling.Substitute(statement.Text!, name => _removed.TryGetValue(name, out var read) ? Spell(read) : null);
        }
    }

    private void Translate()
    {
        ILookup<int, (Statement Statement, int Variable, string? Stored)> accesses = _slots
            .SelectMany((slot, variable) => slot.Loads.Select(load => (load, variable, (string?)null))
                .Concat(slot.Stores.Select(store => (store.Store, variable, (string?)store.Value))))
            .OrderBy(access => access.Item1.Line)
            .ToLookup(access => access.Item1.Block);
        int[] order = Traversal.ReversePostorder(_function.Graph, entry: 0);
        Array.ForEach(order, block => _isReachable[block] = true);
        _function.Labels.ForEach(_ => _builder.AddBlock());
        int[] waiting = new int[_isReachable.Length];
        foreach (int block in order)
        {
            foreach (int source in _predecessors.Successors(block))
            {
                if (_isReachable[source])
                {
                    _builder.AddEdge(source, block);
                    waiting[block]++;
                }
            }
        }

        _builder.Seal(0);
        foreach (int block in order)
        {
            foreach ((Statement statement, int variable, string? stored) in accesses[block])
            {
                if (stored is null)
                {
                    _removed[statement.Name!] = _builder.Read(variable, block);
                }
                else
                {
                    _builder.Write(variable, block, ValueOf(stored));
                }
            }

            foreach (int target in _function.Graph.Successors(block))
            {
                if (--waiting[target] == 0)
                {
                    _builder.Seal(target);
                }
            }
        }
    }

    private void PlacePhis(List<SsaPhi> phis)
    {
        foreach (SsaPhi phi in phis)
        {
            _phiNames[phi.Value.Index] = _function.FreshName(_slots[phi.Variable].Name, role: null);
        }

        // Nothing may come between a block's label, its phis and its landing pad.
        Statement[] starts = [.. _function.Heads];
        foreach (Statement top in _function.Statements.Where(each => each.Opcode is "phi" or "landingpad" or "catchpad" or "cleanuppad"))
        {
            starts[top.Block] = top;
        }

        foreach (SsaPhi phi in phis)
        {
            int next = 0;
            IEnumerable<string> incoming = _predecessors.Successors(phi.Block).ToArray().Select(source =>
                $"[ {(_isReachable[source] ? Spell(phi.Operands[next++]) : Undefined)}, {_function.Labels[source]} ]");
            _function.Heads[phi.Block].AddAfter($"  {Spell(phi.Value)} = phi {_slots[phi.Variable].Type} {string.Join(", ", incoming)}");
        }

        HashSet<int> full = [.. _function.Statements.Where(each => each.Opcode == "catchswitch").Select(each => each.Block)];
        foreach (SsaPhi phi in phis.Where(phi => !full.Contains(phi.Block)))
        {
            Describe(_slots[phi.Variable], _phiNames[phi.Value.Index], starts[phi.Block]);
        }
    }

    private void Describe(SlotText slot, string value, Statement after)
    {
        foreach (DebugVariable variable in slot.Variables.Where(variable => variable.AppliesToValue))
        {
            string arguments = $"{slot.Type} {value}, {string.Join(", ", variable.Arguments)}";
            after.AddAfter(variable.Declaration.IsDebugRecord
                ? $"    #dbg_value({arguments})"
                : $"  call void {_module.Declare("void", "@llvm.dbg.value", "metadata, metadata, metadata")}(metadata {arguments})"
                    + variable.Declaration.DebugLocation);
        }
    }

    private SsaValue ValueOf(string text)
    {
        if (text != Undefined && !_removed.ContainsKey(text) && _values.TryAdd(text, SsaValue.Definition(_definitions.Count)))
        {
            _definitions.Add(text);
        }

        return _removed.TryGetValue(text, out SsaValue read) ? read : _values.GetValueOrDefault(text);
    }

    private string Spell(SsaValue value) => _builder.Resolve(value) switch
    {
        { IsPhi: true } phi => _phiNames[phi.Index],
        { IsDefinition: true } definition => _definitions[definition.Index],
        _ => Undefined,
    };
}
