using System.Text.Json;
using Triab.Dependence.Representation;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary><c>dump --show prg</c>.</summary>
internal static class GraphDump
{
    public const int DefaultLength = 100;
    private const int LongestLength = 1_000_000;

    public static ExitStatus Show(DumpRequest request)
    {
        if (request.MaxLength is < 1 or > LongestLength)
        {
            throw new InputException($"--max-length takes a number from 1 to {LongestLength}");
        }

        List<Shown> graphs = Build(request).ConvertAll(graph => new Shown(graph, Evaluate(graph, request), request.MaxLength));
        Invocation invocation = request.Invocation;
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, graphs));
        }
        else if (invocation.Format == "dot")
        {
            WriteDot(invocation.Output, graphs);
        }
        else
        {
            invocation.Output.Write(TerminalText.EscapeLines(string.Join('\n', graphs.Select(Text))));
        }

        return ExitStatus.Clean;
    }

    /// <summary>Functions that have no graph are passed over with a warning, unless none has one.</summary>
    private static List<RepresentationGraph> Build(DumpRequest request)
    {
        Module module = request.Invocation.CreateLoader().Load(request.Path);
        ProgramOptions.RejectFaults([module]);
        List<Function> functions = request.Select(module)
            .FindAll(each => request.FunctionName is not null || each.Location.File?.IsSystem != true);
        if (functions.Count > 1 && (request.Inputs.Length > 0 || request.Observed is not null))
        {
            throw new InputException(
                $"--set and --observe are for one function. Add --function, as in: --function {functions[0].SourceName}");
        }

        TriProgram? syntax = module.Language == SourceLanguage.Tri ? TriReader.Parse(UserFile.ReadText(request.Path), request.Path) : null;
        List<RepresentationGraph> graphs = [];
        List<string> refusals = [];
        foreach (Function function in functions)
        {
            try
            {
                graphs.Add(syntax is null
                    ? RepresentationGraph.Of(function, request.Observed)
                    : RepresentationGraph.Of(syntax.Procedures.First(each => each.Name == function.Name), request.Path, request.Observed));
            }
            catch (InputException refusal)
            {
                refusals.Add(refusal.Message);
            }
        }

        if (graphs.Count == 0)
        {
            throw new InputException(refusals.Count == 0 ? $"{request.Path} defines no function." : string.Join('\n', refusals));
        }

        refusals.ForEach(Messages.Warning);
        return graphs;
    }

    /// <summary>One element more than is shown tells whether a sequence was cut off.</summary>
    private static List<long>[]? Evaluate(RepresentationGraph graph, DumpRequest request)
    {
        Dictionary<string, long> inputs = ProgramOptions.ReadInputs(request.Inputs, [.. graph.Parameters.Union(graph.Inputs)], graph.Name);
        if (inputs.Count == 0 && graph.Inputs.Any())
        {
            return null;
        }

        if (graph.Inputs.Except(inputs.Keys).ToList() is [_, ..] missing)
        {
            string flags = string.Join(' ', missing.Select(name => $"--set {name}=VALUE"));
            Messages.Warning($"whatever needs an input with no value stops there; add {flags}");
        }

        return graph.Evaluate(inputs, request.MaxLength + 1);
    }

    private static string Text(Shown shown)
    {
        const int WidestColumn = 40;
        List<string[]> rows = [["vertex", "line", "", "control", "predicate", "data", shown.Sequences is null ? "" : "sequence"]];
        rows.AddRange(shown.Graph.Vertices.Select(vertex => new[]
        {
            $"{vertex}", vertex.Line > 0 ? $"{vertex.Line}" : "", vertex.Text,
            string.Join(' ', ControlsOf(vertex).Select(edge => $"{edge.Parent}:{Truth(edge.Branch)}")),
            $"{vertex.Predicate}", string.Join(' ', vertex.Inputs), shown.Describe(vertex),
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

    private static void WriteDot(TextWriter output, List<Shown> graphs)
    {
        output.Write("digraph prg {\n  node [fontname=\"monospace\"];\n");
        foreach ((int number, Shown shown) in graphs.Index())
        {
            output.Write($"  subgraph cluster_{number} {{\n    label=\"{IrDump.EscapeDot(shown.Graph.Name)}\";\n");
            foreach (Vertex vertex in shown.Graph.Vertices)
            {
                void Edge(Vertex source, string style) => output.Write($"    f{number}{source} -> f{number}{vertex} [{style}];\n");

                string shape = vertex.IsPredicate ? "hexagon" : vertex.Predicate is null ? "box" : "ellipse";
                string sequence = shown.Sequences is null ? "" : $"\\n{shown.Describe(vertex)}";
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

    private static void WriteJson(Utf8JsonWriter json, List<Shown> graphs)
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

    private sealed record Shown(RepresentationGraph Graph, List<long>[]? Sequences, int Length)
    {
        public IEnumerable<long> Values(Vertex vertex) =>
            Sequences![vertex.Id].Take(Length).Select(value => vertex.IsPredicate && value != 0 ? 1 : value);

        public bool IsCut(Vertex vertex) => Sequences![vertex.Id].Count > Length;

        public string Describe(Vertex vertex)
        {
            string Element(long value) => vertex.IsPredicate ? Truth(value != 0) : $"{value}";
            return Sequences is null ? "" : $"[{string.Join(' ', Values(vertex).Select(Element))}{(IsCut(vertex) ? " ..." : "]")}";
        }
    }
}
