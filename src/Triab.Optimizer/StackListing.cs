using System.Text.Json;
using Triab.Graphs.Nesting;

namespace Triab.Optimizer;

/// <summary>Shows one function's stack at the start of each block and after each allocation and deallocation.</summary>
public sealed class StackListing(string function, StackProgram program, StackRepair repair)
{
    private const int StateColumn = 44;

    private readonly ILookup<(int Block, int Index), StackEdit> _edits = repair.Edits.ToLookup(edit => (edit.Block, edit.Index));

    public string Function => function;

    public required Func<int, string> BlockName { get; init; }

    public required Func<int, string> AllocationName { get; init; }

    /// <summary>Describes an operation, given its block and its position there.</summary>
    public required Func<int, int, string> OperationText { get; init; }

    private IEnumerable<int> Blocks => Enumerable.Range(0, program.Graph.NodeCount).Where(block => repair.StateAfter(block, 0) is not null);

    /// <summary>The lines of one Graphviz graph, with a cluster for each function.</summary>
    public static IEnumerable<string> Dot(IEnumerable<StackListing> listings) =>
        listings.SelectMany((listing, number) => listing.Cluster($"f{number}"))
            .Prepend("digraph stacks {").Append("}");

    public IEnumerable<string> Text() => Blocks.SelectMany(Lines).Prepend($"function {function}");

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("name", function);
        json.WriteStartArray("blocks");
        foreach (int block in Blocks)
        {
            json.WriteStartObject();
            json.WriteString("name", BlockName(block));
            WriteState(json, block, 0);
            json.WriteStartArray("operations");
            for (int index = 0; index < program.Operations(block).Count; index++)
            {
                json.WriteStartObject();
                json.WriteString("text", OperationText(block, index));
                json.WriteString("change", Change(block, index));
                WriteState(json, block, index + 1);
                json.WriteEndObject();
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static string Letter(StackStatus status) => status.ToString()[..1];

    private static string Escape(string text) => text.Replace("\\", "\\\\").Replace("\"", "\\\"");

    private IEnumerable<string> Cluster(string id)
    {
        yield return $"  subgraph cluster_{id} {{";
        yield return $"    label=\"{Escape(function)}\"; node [shape=box, fontname=monospace];";
        foreach (int block in Blocks)
        {
            yield return $"    {id}b{block} [label=\"{string.Concat(Lines(block).Select(line => Escape(line) + "\\l"))}\"];";
            foreach (int successor in program.Graph.Successors(block).ToArray())
            {
                yield return $"    {id}b{block} -> {id}b{successor};";
            }
        }

        yield return "  }";
    }

    private void WriteState(Utf8JsonWriter json, int block, int operations)
    {
        json.WriteStartArray("stack");
        foreach (StackEntry entry in repair.StateAfter(block, operations)!)
        {
            json.WriteStartObject();
            json.WriteString("allocation", AllocationName(entry.Allocation));
            json.WriteString("status", Letter(entry.Status));
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private IEnumerable<string> Lines(int block)
    {
        yield return $"{BlockName(block) + ":",-StateColumn} {State(block, 0)}";
        for (int index = 0; index < program.Operations(block).Count; index++)
        {
            yield return $"{"  " + OperationText(block, index),-StateColumn} {State(block, index + 1)}  {Change(block, index)}".TrimEnd();
        }
    }

    private string State(int block, int operations) =>
        $"[{string.Join(", ", repair.StateAfter(block, operations)!.Select(Entry))}]";

    private string Entry(StackEntry entry) => $"{AllocationName(entry.Allocation)} {Letter(entry.Status)}";

    private string? Change(int block, int index) => _edits[(block, index)].ToArray() switch
    {
        [] => null,
        [{ Inserts: false }] => "removed",
        var inserted => "then releases " + string.Join(", ", inserted.Select(edit => AllocationName(edit.Allocation))),
    };
}
