using Triab.Dependence.Representation;
using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Workspace;

/// <param name="Sequences">By vertex, with one element more than <paramref name="Length"/> if it was cut off. Null with no inputs.</param>
public sealed record EvaluatedGraph(RepresentationGraph Graph, List<long>[]? Sequences, int Length)
{
    public IEnumerable<long> Values(Vertex vertex) =>
        Sequences![vertex.Id].Take(Length).Select(value => vertex.IsPredicate && value != 0 ? 1 : value);

    public bool IsCut(Vertex vertex) => Sequences![vertex.Id].Count > Length;
}

/// <summary>The representation graphs that are wanted of a file, and the inputs to evaluate them on.</summary>
public sealed record GraphRequest(string Path, string? FunctionName)
{
    public const int DefaultLength = 100;
    private const int LongestLength = 1_000_000;

    public string[] Inputs { get; init; } = [];

    public string[]? Observed { get; init; }

    public int MaxLength { get; init; } = DefaultLength;

    public List<EvaluatedGraph> Answer(Loader loader, Action<string> warn)
    {
        if (MaxLength is < 1 or > LongestLength)
        {
            throw new InputException($"--max-length takes a number from 1 to {LongestLength}");
        }

        return Build(loader.Load(Path), warn).ConvertAll(graph => new EvaluatedGraph(graph, Evaluate(graph, warn), MaxLength));
    }

    /// <summary>Functions that have no graph are passed over with a warning, unless none has one.</summary>
    private List<RepresentationGraph> Build(Module module, Action<string> warn)
    {
        ProgramChoices.RejectFaults([module]);
        List<Function> functions = ProgramChoices.Select(module, Path, FunctionName)
            .FindAll(each => FunctionName is not null || each.Location.File?.IsSystem != true);
        if (functions.Count > 1 && (Inputs.Length > 0 || Observed is not null))
        {
            throw new InputException(
                $"--set and --observe are for one function. Add --function, as in: --function {functions[0].SourceName}");
        }

        TriProgram? syntax = module.Language == SourceLanguage.Tri ? TriReader.Parse(UserFile.ReadText(Path), Path) : null;
        List<RepresentationGraph> graphs = [];
        List<string> refusals = [];
        foreach (Function function in functions)
        {
            try
            {
                graphs.Add(syntax is null
                    ? RepresentationGraph.Of(function, Observed)
                    : RepresentationGraph.Of(syntax.Procedures.First(each => each.Name == function.Name), Path, Observed));
            }
            catch (InputException refusal)
            {
                refusals.Add(refusal.Message);
            }
        }

        if (graphs.Count == 0)
        {
            throw new InputException(refusals.Count == 0 ? $"{Path} defines no function." : string.Join('\n', refusals));
        }

        refusals.ForEach(warn);
        return graphs;
    }

    /// <summary>One element more than is shown tells whether a sequence was cut off.</summary>
    private List<long>[]? Evaluate(RepresentationGraph graph, Action<string> warn)
    {
        Dictionary<string, long> inputs = ProgramChoices.ReadInputs(Inputs, [.. graph.Parameters.Union(graph.Inputs)], graph.Name);
        if (inputs.Count == 0 && graph.Inputs.Any())
        {
            return null;
        }

        if (graph.Inputs.Except(inputs.Keys).ToList() is [_, ..] missing)
        {
            string flags = string.Join(' ', missing.Select(name => $"--set {name}=VALUE"));
            warn($"whatever needs an input with no value stops there; add {flags}");
        }

        return graph.Evaluate(inputs, MaxLength + 1);
    }
}
