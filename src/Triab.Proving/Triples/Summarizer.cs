using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Concrete;
using Triab.Proving.Paths;

namespace Triab.Proving.Triples;

public sealed record SummaryOptions
{
    /// <summary>Otherwise the first in which a <c>.tri</c> procedure has a meaning; for C, probabilistic if there are rates.</summary>
    public OutcomeAlgebra? Algebra { get; init; }

    public IReadOnlyDictionary<string, FailureRate> Rates { get; init; } = new Dictionary<string, FailureRate>();

    /// <summary>Each triple follows one side of every effect.</summary>
    public bool IsSinglePath { get; init; }

    public int Rounds { get; init; } = 2;
}

/// <param name="Tag"><c>ok</c>, <c>error</c>, <c>abort</c>, <c>exit</c>, <c>anything</c>, <c>either</c> for alternatives, or
/// <c>each</c> for
/// alternatives of which every run meets one.</param>
public sealed record WrittenOutcome(string Tag, string Assertion)
{
    /// <summary>Null unless the algebra is probabilistic.</summary>
    public Rational? Weight { get; init; }

    public string? Cause { get; init; }

    /// <summary>Outcomes that all happen, on one line.</summary>
    public static string Join(IReadOnlyList<WrittenOutcome> outcomes) => outcomes.Count == 0 ? "nothing" : string.Join(" (+) ", outcomes);

    public override string ToString()
    {
        string weight = Weight is { } share && share != Rational.One ? $"[{share}] " : "";
        return Tag is "either" or "each"
            ? weight + Assertion
            : $"{weight}{Tag}{(Cause is null ? "" : $" ({Cause})")}{(Assertion.Length == 0 ? "" : $": {Assertion}")}";
    }
}

/// <param name="HasValidInputs">False if it needs a freed argument, or a null one that the code never tests for.</param>
public sealed record WrittenTriple(string Precondition, IReadOnlyList<WrittenOutcome> Outcomes, bool HasValidInputs);

/// <summary>Why a path was not followed to its end.</summary>
public sealed record Gap(SourceLocation Location, string Reason);

/// <param name="Triples">Those with valid inputs first.</param>
/// <param name="Gaps">Why the triples leave out some inputs or outcomes.</param>
/// <param name="Assumptions">What the triples take for granted.</param>
public sealed record FunctionSummary(
    Function Function, OutcomeAlgebra Algebra, IReadOnlyList<WrittenTriple> Triples, IReadOnlyList<Gap> Gaps,
        IReadOnlyList<string> Assumptions);

/// <summary>Finds the triples of a function.</summary>
public static class Summarizer
{
    private const int Width = 1000;
    private const int Steps = 400_000;

    public static FunctionSummary Summarize(
        IReadOnlyList<Module> modules, Function function, SummaryOptions options, CancellationToken cancellation)
    {
        (UnrollingPolicy paths, OutcomeAlgebra algebra, List<Triple<Outcomes>> triples, bool isComplete) =
            Find(modules, function, options, cancellation);
        IEnumerable<WrittenTriple> written = triples
            .Select(triple => new TripleWriter(paths, triple.Before).Write(triple.After, algebra == OutcomeAlgebra.Probabilistic))
            .DistinctBy(triple => (triple.Precondition, WrittenOutcome.Join(triple.Outcomes)))
            .OrderBy(triple => !triple.HasValidInputs);
        List<Gap> gaps =
            [.. paths.Gaps, .. isComplete ? [] : new[] { new Gap(function.Location, "there are too many triples or outcomes to list") }];
        // The invariant rule allows a run not to end, so it says nothing of probabilities, nor that some outcome happens.
        bool hasInvariants = paths.NeedsMoreRounds && algebra != OutcomeAlgebra.Probabilistic && !options.IsSinglePath;
        IEnumerable<WrittenTriple> general = hasInvariants ? InvariantTriples.Of(paths.Rules) : [];
        return new FunctionSummary(function, algebra, [.. general, .. written], gaps, [.. paths.Assumptions.Keys]);
    }

    internal static (UnrollingPolicy Paths, OutcomeAlgebra Algebra, List<Triple<Outcomes>> Triples, bool IsComplete) Find(
        IReadOnlyList<Module> modules, Function function, SummaryOptions options, CancellationToken cancellation)
    {
        bool isTri = function.Module.Language == SourceLanguage.Tri;
        OutcomeAlgebra algebra = options.Algebra
            ?? (options.Rates.Count > 0 ? OutcomeAlgebra.Probabilistic : isTri
                ? Totality.Infer(function)
                : OutcomeAlgebra.Nondeterministic);
        Totality.Check(function, algebra, allocationsHaveRate: options.Rates.ContainsKey("malloc"));
        var rules = new PathRules(PathRules.Link(modules), function, cancellation)
        {
            Rates = algebra == OutcomeAlgebra.Nondeterministic ? null : options.Rates,
            Inputs = InputPointers.ValidNullOrFreed,
            TrustsUnknownCalls = true,
        };
        var paths = new UnrollingPolicy(rules, new Unrolling(options.Rounds, Width, Steps) { FinishesCountedLoops = true });
        paths.Explore();
        var tree = new SplitTree<Outcomes>(paths, Tested.Inputs, Outcomes.Of, options.IsSinglePath ? () => Outcomes.Top : null);
        List<Triple<Outcomes>> triples = tree.Multiply();
        bool isComplete = tree.IsComplete && !triples.Exists(triple => triple.After == Outcomes.Top);
        return (paths, algebra, triples.FindAll(triple => triple.After.IsInformative || triple.After.IsVoid), isComplete);
    }
}
