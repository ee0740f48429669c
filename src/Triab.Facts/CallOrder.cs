using Triab.Graphs;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// The order in which functions are summarised. A function sees the summaries of those before it and no others,
/// so results do not depend on how many threads there are. Neighbours in the order seldom call each other.
/// </summary>
public static class CallOrder
{
    /// <summary>The roots and all that they use, callees first.</summary>
    public static List<Function> Of(
        LinkedProgram program, IEnumerable<Function> roots, Func<Function, bool> isModelled, IndirectCalls calls)
    {
        List<Function> functions = [.. roots];
        Dictionary<Function, int> indices = functions.Select((function, index) => (function, index)).ToDictionary();
        List<(int From, int To)> edges = [];
        List<(int From, int To)> possible = [];
        var tables = new Dictionary<Global, List<Function>>();
        int IndexOf(Function function)
        {
            functions.AddRange(indices.TryAdd(function, functions.Count) ? [function] : []);
            return indices[function];
        }

        for (int caller = 0; caller < functions.Count; caller++)
        {
            IEnumerable<(int, int)> EdgesTo(IEnumerable<Function> callees) =>
                callees.Where(callee => callee.IsDefined && !isModelled(callee)).Select(callee => (caller, IndexOf(callee)));
            edges.AddRange(EdgesTo(UsedBy(program, functions[caller], calls, tables)));
            possible.AddRange(EdgesTo(functions[caller].Blocks.SelectMany(block => block.Body).OfType<Call>()
                .Where(call => call.Target is null).SelectMany(call => calls.TargetsOf(call).Functions)));
        }

        // Callbacks would tie most of a program into one cycle, in which direct calls too would lose their summaries.
        var cycles = new StrongComponents(new Digraph(functions.Count, [.. edges, .. possible]));
        edges.AddRange(possible.Where(edge => cycles.ComponentOf(edge.From) != cycles.ComponentOf(edge.To)));
        var graph = new Digraph(functions.Count, edges);
        var levels = new int[functions.Count];
        foreach (int function in BreakCycles(graph))
        {
            // A callee that comes later still has level 0, so a recursive call adds nothing.
            levels[function] = 1 + graph.Successors(function).ToArray().Select(callee => levels[callee]).DefaultIfEmpty().Max();
        }

        return [.. Enumerable.Range(0, functions.Count).OrderBy(function => levels[function]).Select(function => functions[function])];
    }

    private static List<Function> UsedBy(
        LinkedProgram program, Function function, IndirectCalls calls, Dictionary<Global, List<Function>> tables)
    {
        List<Function> used = [];
        foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
        {
            if (instruction is Call { Target: null } call)
            {
                used.AddRange(calls.AllocatorsOf(call));
            }

            foreach (Value operand in instruction.Operands)
            {
                Symbol? symbol = operand is SymbolAddress address ? program.Resolve(address.Symbol) : null;
                if (symbol is Function callee)
                {
                    used.Add(callee);
                }
                else if (symbol is Global { Initializer.Patches: { Count: > 0 } patches } table
                    && (table.IsConstant || table.IsNeverWritten))
                {
                    if (!tables.TryGetValue(table, out List<Function>? entries))
                    {
                        IEnumerable<Symbol> symbols =
                            patches.Select(patch => patch.Value).OfType<SymbolAddress>().Select(entry => entry.Symbol);
                        tables[table] = entries = [.. symbols.Select(program.Resolve).OfType<Function>()];
                    }

                    used.AddRange(entries);
                }
            }
        }

        return used;
    }

    /// <summary>
    /// Callees first. Within a cycle, the next function is one with no callee left, or else the one with the most waiting callers
    /// per missing callee: the widely used helpers (allocators above all) get summaries before their users.
    /// </summary>
    private static List<int> BreakCycles(Digraph graph)
    {
        var components = new StrongComponents(graph);
        Digraph callers = Digraph.Reverse(graph);
        List<int> order = [];
        var waiting = new int[graph.NodeCount];
        var missing = new int[graph.NodeCount];
        var done = new bool[graph.NodeCount];
        var queue = new PriorityQueue<int, (double, int)>();
        (double, int) Priority(int node) => (missing[node] == 0 ? double.MinValue : -(waiting[node] + 1.0) / missing[node], node);

        for (int component = 0; component < components.Count; component++)
        {
            int[] members = components.Members(component).ToArray();
            bool IsPeer(int node, int other) => other != node && components.ComponentOf(other) == component && !done[other];
            foreach (int node in members)
            {
                missing[node] = graph.Successors(node).ToArray().Count(callee => IsPeer(node, callee));
                waiting[node] = callers.Successors(node).ToArray().Count(caller => IsPeer(node, caller));
                queue.Enqueue(node, Priority(node));
            }

            while (queue.TryDequeue(out int node, out _))
            {
                if (done[node])
                {
                    continue;
                }

                done[node] = true;
                order.Add(node);
                foreach (int caller in callers.Successors(node).ToArray().Where(caller => IsPeer(node, caller)))
                {
                    missing[caller]--;
                    queue.Enqueue(caller, Priority(caller));
                }
            }
        }

        return order;
    }
}
