using Triab.Graphs;
using Triab.Ir;

namespace Triab.Facts;

/// <summary>
/// The order in which functions are summarised. A function sees the summaries of those before it and no others,
/// so results do not depend on how many threads there are. Neighbours in the order seldom call each other.
/// A function in a cycle comes again, to see the summaries that it lacked.
/// </summary>
public sealed class CallOrder
{
    private const int MostRepeats = 2;
    private const int LargestRepeated = 600;

    /// <summary>The definitions that any recursive group may run again. A larger group may run a share of its own.</summary>
    private const int FreeDefinitions = 1500;

    private const int ShareOfGroup = 20;

    private readonly List<Function> _functions;
    private readonly Digraph _all;
    private readonly List<(int Function, int Level)> _turns = [];
    private readonly int[] _levels;

    private CallOrder(List<Function> functions, Digraph all) => (_functions, _all, _levels) = (functions, all, new int[functions.Count]);

    /// <summary>The roots and all that they use, callees first.</summary>
    public static List<Function> Of(
        LinkedProgram program, IEnumerable<Function> roots, Func<Function, bool> isModelled, IndirectCalls calls)
    {
        List<Function> functions = [.. roots];
        Dictionary<Function, int> indices = functions.Select((function, index) => (function, index)).ToDictionary();
        List<(int From, int To)> direct = [];
        List<(int From, int To)> indirect = [];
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
            direct.AddRange(EdgesTo(UsedBy(program, functions[caller], calls, tables)));
            Function function = functions[caller];
            IndirectSite[] sites = program.Facts.Of(function).IndirectSites;
            indirect.AddRange(EdgesTo(sites.SelectMany(site => calls.TargetsOf(function, site.At).Functions)));
        }

        var order = new CallOrder(functions, new Digraph(functions.Count, [.. direct, .. indirect]));
        order.AddAll(new Digraph(functions.Count, direct));
        return [.. order._turns.OrderBy(turn => (turn.Level, turn.Function)).Select(turn => functions[turn.Function])];
    }

    private static List<Function> UsedBy(
        LinkedProgram program, Function function, IndirectCalls calls, Dictionary<Global, List<Function>> tables)
    {
        FunctionFacts facts = program.Facts.Of(function);
        List<(int At, Function Function)> used =
            [.. facts.IndirectSites.SelectMany(site => calls.AllocatorsOf(function, site.At), (site, allocator) => (site.At, allocator))];
        foreach (Mention mention in facts.Mentions)
        {
            Symbol symbol = program.Resolve(mention.Symbol);
            if (symbol is Function callee)
            {
                used.Add((mention.At, callee));
            }
            else if (symbol is Global { IsDefined: true } table && (table.IsConstant || table.IsNeverWritten))
            {
                if (!tables.TryGetValue(table, out List<Function>? entries))
                {
                    IEnumerable<Symbol> symbols =
                        table.Initializer!.Patches.Select(patch => patch.Value).OfType<SymbolAddress>().Select(entry => entry.Symbol);
                    tables[table] = entries = [.. symbols.Select(program.Resolve).OfType<Function>()];
                }

                used.AddRange(entries.Select(entry => (mention.At, entry)));
            }
        }

        return [.. used.OrderBy(each => each.At).Select(each => each.Function)];
    }

    /// <summary>
    /// The recursive groups, callees first. Within one, the next function is one with no callee left, or else the one with the most waiting
    /// callers per missing callee: the widely used helpers (allocators above all) get summaries before their users.
    /// </summary>
    private static List<List<int>> BreakCycles(Digraph graph)
    {
        var components = new StrongComponents(graph);
        Digraph callers = Digraph.Reverse(graph);
        List<List<int>> groups = [];
        var waiting = new int[graph.NodeCount];
        var missing = new int[graph.NodeCount];
        var done = new bool[graph.NodeCount];
        var queue = new PriorityQueue<int, (double, int)>();
        (double, int) Priority(int node) => (missing[node] == 0 ? double.MinValue : -(waiting[node] + 1.0) / missing[node], node);

        for (int component = 0; component < components.Count; component++)
        {
            groups.Add([]);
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
                groups[^1].Add(node);
                foreach (int caller in callers.Successors(node).ToArray().Where(caller => IsPeer(node, caller)))
                {
                    missing[caller]--;
                    queue.Enqueue(caller, Priority(caller));
                }
            }
        }

        return groups;
    }

    // Callbacks tie most of a program into one cycle. Within that only direct calls set the order, or they too would lose summaries.
    private void AddAll(Digraph direct)
    {
        var cycles = new StrongComponents(_all);
        foreach (IGrouping<int, List<int>> cycle in BreakCycles(direct).GroupBy(group => cycles.ComponentOf(group[0]))
            .OrderBy(cycle => cycle.Key))
        {
            List<int> early = [];
            foreach (List<int> group in cycle)
            {
                List<int> lacking = [];
                foreach (int function in group)
                {
                    int[] missing = Array.FindAll(_all.Successors(function).ToArray(), callee => _levels[callee] == 0);
                    AddTurn(function);
                    if (missing.Contains(function) && SizeOf(function) <= LargestRepeated)
                    {
                        AddTurn(function);
                    }

                    lacking.AddRange(Array.Exists(missing, callee => callee != function) ? [function] : []);
                }

                early.AddRange(lacking.Where(function => _all.Successors(function).ToArray().Any(callee => _levels[callee] == 0)));
                Repeat(group, group.Count > 1 ? lacking : []);
            }

            Repeat([.. cycle.SelectMany(group => group)], early);
        }
    }

    /// <summary>Runs a small group again in full. Of a large one, it runs the smallest functions that lacked a summary.</summary>
    private void Repeat(List<int> group, List<int> lacking)
    {
        long size = group.Sum(function => (long)SizeOf(function));
        long left = lacking.Count == 0 ? 0 : Math.Max(FreeDefinitions, size / ShareOfGroup);
        for (long round = Math.Min(MostRepeats, left / size); round > 0; round--)
        {
            group.ForEach(AddTurn);
        }

        HashSet<int> chosen = size <= left ? [] : [.. lacking.OrderBy(SizeOf).TakeWhile(function => (left -= SizeOf(function)) >= 0)];
        group.FindAll(chosen.Contains).ForEach(AddTurn);
    }

    private int SizeOf(int function) => _functions[function].DefinitionCount;

    // A callee that has had no turn yet has level 0, so a recursive call adds nothing.
    private void AddTurn(int function)
    {
        _levels[function] = 1 + _all.Successors(function).ToArray().Append(function).Max(callee => _levels[callee]);
        _turns.Add((function, _levels[function]));
    }
}
