using System.Text.Json;
using Triab.Dependence.Representation;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>Representation graphs, with their sequences if they were evaluated.</summary>
public static class GraphReport
{
    public static void WriteText(TextWriter output, IReadOnlyList<EvaluatedGraph> graphs) =>
        output.Write(TerminalText.EscapeLines(string.Join('\n', graphs.Select(Text))));

    private static string Text(EvaluatedGraph shown)
    {
        const int WidestColumn = 40;
        List<string[]> rows = [["vertex", "line", "", "control", "predicate", "data", shown.Sequences is null ? "" : "sequence"]];
        rows.AddRange(shown.Graph.Vertices.Select(vertex => new[]
        {
            $"{vertex}", vertex.Line > 0 ? $"{vertex.Line}" : "", vertex.Text,
            string.Join(' ', ControlsOf(vertex).Select(edge => $"{edge.Parent}:{Truth(edge.Branch)}")),
            $"{vertex.Predicate}", string.Join(' ', vertex.Inputs), Describe(shown, vertex),
        }));
        int[] widths = [.. rows[0].Select((_, column) => Math.Min(WidestColumn, rows.Max(row => row[column].Length)))];
        IEnumerable<string> lines = rows.Select(row =>
            string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        return $"{shown.Graph.Name}: {shown.Graph.Vertices.Count} vertices\n{string.Join('\n', lines)}\n";
    }

    private static string Truth(bool value) => value ? "T" : "F";

    private static IEnumerable<(Vertex Parent, bool Branch)> ControlsOf(Vertex vertex) =>
        vertex.Parent is null ? []
        : vertex.Loop is null ? [(vertex.Parent, vertex.Branch)]
        : [(vertex.Parent, vertex.Branch), (vertex.Loop, true)];

    public static void WriteDot(TextWriter output, IReadOnlyList<EvaluatedGraph> graphs)
    {
        output.Write("digraph prg {\n  node [fontname=\"monospace\"];\n");
        foreach ((int number, EvaluatedGraph shown) in graphs.Index())
        {
            output.Write($"  subgraph cluster_{number} {{\n    label=\"{IrDump.EscapeDot(shown.Graph.Name)}\";\n");
            foreach (Vertex vertex in shown.Graph.Vertices)
            {
                void Edge(Vertex source, string style) => output.Write($"    f{number}{source} -> f{number}{vertex} [{style}];\n");

                string shape = vertex.IsPredicate ? "hexagon" : vertex.Predicate is null ? "box" : "ellipse";
                string sequence = shown.Sequences is null ? "" : $"\\n{Describe(shown, vertex)}";
                output.Write($"    f{number}{vertex} [shape={shape}, label=\"{IrDump.EscapeDot(vertex.Text)}{sequence}\"];\n");
                ControlsOf(vertex).ToList().ForEach(edge => Edge(edge.Parent, $"style=bold, label=\"{Truth(edge.Branch)}\""));
                vertex.Inputs.ToList().ForEach(input => Edge(input, "style=solid"));
                if (vertex.Predicate is not null)
                {
                    Edge(vertex.Predicate, "style=dashed");
                }
            }

            output.Write("  }\n");
        }

        output.Write("}\n");
    }

    public static void WriteJson(Utf8JsonWriter json, IReadOnlyList<EvaluatedGraph> graphs)
    {
        json.WriteStartObject();
        json.WriteObjects("functions", graphs, shown =>
        {
            json.WriteString("name", shown.Graph.Name);
            json.WriteObjects("vertices", shown.Graph.Vertices, vertex =>
            {
                json.WriteNumber("id", vertex.Id);
                json.WriteString("kind", vertex.KindName);
                json.WriteString("text", vertex.Text);
                json.WriteNumber("line", vertex.Line);
                json.WriteObjects("control", ControlsOf(vertex), edge =>
                {
                    json.WriteNumber("from", edge.Parent.Id);
                    json.WriteBoolean("branch", edge.Branch);
                });
                if (vertex.Predicate is not null)
                {
                    json.WriteNumber("predicate", vertex.Predicate.Id);
                }

                json.WriteNumbers("data", vertex.Inputs.Select(input => (long)input.Id));
                if (shown.Sequences is not null)
                {
                    json.WriteNumbers("sequence", shown.Values(vertex));
                    json.WriteBoolean("cut", shown.IsCut(vertex));
                }
            });
        });
        json.WriteEndObject();
    }

    private static string Describe(EvaluatedGraph shown, Vertex vertex)
    {
        string Element(long value) => vertex.IsPredicate ? Truth(value != 0) : $"{value}";
        return shown.Sequences is null
            ? ""
            : $"[{string.Join(' ', shown.Values(vertex).Select(Element))}{(shown.IsCut(vertex) ? " ..." : "]")}";
    }
}
