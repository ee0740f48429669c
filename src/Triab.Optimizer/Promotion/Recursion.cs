using Triab.Facts.Library;
using Triab.Graphs;
using Triab.Ir;

namespace Triab.Optimizer.Promotion;

/// <summary>Which functions may be on the call stack twice. Each question allows more edges than the one before.</summary>
internal sealed class Recursion
{
    private readonly Dictionary<Function, int> _nodes = [];
    private readonly StrongComponents _direct;
    private readonly StrongComponents _withPointers;
    private readonly StrongComponents _withOtherFiles;

    public Recursion(Module module)
    {
        foreach (Function function in module.Functions.Where(function => function.IsDefined))
        {
            _nodes[function] = _nodes.Count;
        }

        // Two more nodes stand for any call through a pointer, and for all code in other files.
        (int pointer, int outside) = (_nodes.Count, _nodes.Count + 1);
        List<(int, int)> direct = [], indirect = [], external = [(pointer, outside), (outside, pointer)];
        foreach (Patch patch in module.Globals.SelectMany(global => global.Initializer?.Patches ?? []))
        {
            TakeAddress(patch.Value);
        }

        foreach ((Function function, int node) in _nodes)
        {
            if (function.Linkage != Linkage.Internal && function.Name != "main")
            {
                external.Add((outside, node));
            }

            foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
            {
                foreach (Value operand in instruction.Operands.AsSpan(instruction is Call ? 1 : 0))
                {
                    TakeAddress(operand);
                }

                if (instruction is Call call)
                {
                    AddCall(node, call);
                }
            }
        }

        _direct = new StrongComponents(new Digraph(outside + 1, direct));
        _withPointers = new StrongComponents(new Digraph(outside + 1, [.. direct, .. indirect]));
        _withOtherFiles = new StrongComponents(new Digraph(outside + 1, [.. direct, .. indirect, .. external]));

        void TakeAddress(Value value)
        {
            if (value is SymbolAddress { Symbol: Function target } && _nodes.TryGetValue(target, out int node))
            {
                indirect.Add((pointer, node));
            }
        }

        void AddCall(int caller, Call call)
        {
            if (call.Target is not { } target)
            {
                indirect.Add((caller, pointer));
                return;
            }

            if (_nodes.TryGetValue(target, out int callee))
            {
                direct.Add((caller, callee));
            }

            if (target.IsDefined ? target.Linkage == Linkage.Weak : !LibraryCalls.IsLeaf(call))
            {
                external.Add((caller, outside));
            }
        }
    }

    public bool IsDirect(Function function) => IsOnCycle(_direct, function);

    public bool IsPossibleThroughPointer(Function function) => IsOnCycle(_withPointers, function);

    public bool IsPossibleThroughOtherFile(Function function) => IsOnCycle(_withOtherFiles, function);

    private bool IsOnCycle(StrongComponents components, Function function) => components.IsCyclic(components.ComponentOf(_nodes[function]));
}
