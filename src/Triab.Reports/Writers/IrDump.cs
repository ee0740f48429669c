using System.Text.Json;
using Triab.Ir;

namespace Triab.Reports;

/// <summary>Writes functions of the IR as JSON, and their control-flow graphs for Graphviz.</summary>
public static class IrDump
{
    public static void WriteJson(Utf8JsonWriter json, IEnumerable<Function> functions)
    {
        json.WriteStartObject();
        json.WriteObjects("functions", functions, function =>
        {
            json.WriteString("name", function.SourceName);
            json.WriteString("symbol", function.Name);
            json.WriteString("signature", Printer.Signature(function));
            json.WriteObjects("blocks", function.Blocks, block => WriteBlock(json, block));
        });
        json.WriteEndObject();
    }

    public static void WriteDot(TextWriter output, IEnumerable<Function> functions)
    {
        output.Write("digraph ir {\n  node [shape=box, fontname=\"monospace\"];\n");
        foreach ((int number, Function function) in functions.Index())
        {
            output.Write($"  subgraph cluster_{number} {{\n    label=\"{EscapeDot(function.SourceName)}\";\n");
            foreach (Block block in function.Blocks)
            {
                IEnumerable<string> lines = block.Instructions.Select(instruction => Printer.Print(instruction, block));
                string label = string.Concat(lines.Prepend($"{block}: {block.Name}").Select(line => EscapeDot(line) + "\\l"));
                output.Write($"    f{number}{block} [label=\"{label}\"];\n");
                foreach (Block target in block.Successors)
                {
                    output.Write($"    f{number}{block} -> f{number}{target};\n");
                }
            }

            output.Write("  }\n");
        }

        output.Write("}\n");
    }

    public static string EscapeDot(string text) => TerminalText.Escape(text).Replace("\\", "\\\\").Replace("\"", "\\\"");

    private static void WriteBlock(Utf8JsonWriter json, Block block)
    {
        json.WriteString("id", $"{block}");
        json.WriteString("label", block.Name);
        WriteStrings(json, "predecessors", block.Predecessors.Select(source => $"{source}"));
        WriteStrings(json, "successors", block.Successors.Select(target => $"{target}"));
        json.WriteObjects("instructions", block.Instructions, instruction =>
        {
            json.WriteString("id", Printer.Name(instruction));
            json.WriteString("opcode", JsonNamingPolicy.SnakeCaseLower.ConvertName(instruction.Opcode.ToString()));
            json.WriteString("type", $"{instruction.Type}");
            WriteStrings(json, "operands", instruction.Operands.Select(Printer.Name));
            json.WriteString("text", Printer.Print(instruction, block));
            json.WriteNumber("line", instruction.Location.Line);
            json.WriteNumber("column", instruction.Location.Column);
        });
    }

    private static void WriteStrings(Utf8JsonWriter json, string name, IEnumerable<string> items)
    {
        json.WriteStartArray(name);
        foreach (string item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }
}
