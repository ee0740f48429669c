using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>A summary in the words that a caller needs, as phrases in source names. What has no name is left out.</summary>
public sealed class Contract
{
    private const int MostPhrases = 6;

    private readonly Outcome[] _returns;

    public Contract(Function function, Summary summary)
    {
        _returns = Array.FindAll(summary.Outcomes, outcome => outcome.Exception is null);
        (Function, IsComplete) = (function.SourceName, summary.IsComplete);
        IEnumerable<IGrouping<Term?, Requirement>> accesses =
            summary.Requirements.Where(each => each.Bytes is not null).GroupBy(each => Memory.BaseOf(each.Value));
        Requires = Phrases(accesses.Select(pointer => (pointer.Key, Validity(pointer.Key, pointer))));
        Frees = Transferred(Transfer.Consumed);
        Keeps = Transferred(Transfer.Stored);
        IEnumerable<string> results = _returns.Select(outcome => ResultOf(function, outcome)).OfType<string>();
        Returns = _returns.Length == 0 && IsComplete ? ["never"] : Shortened([.. results.Distinct()]);
    }

    public string Function { get; }

    public IReadOnlyList<string> Requires { get; }

    public IReadOnlyList<string> Frees { get; }

    /// <summary>The pointers that it stores, or gives to unknown code.</summary>
    public IReadOnlyList<string> Keeps { get; }

    public IReadOnlyList<string> Returns { get; }

    /// <inheritdoc cref="Summary.IsComplete"/>
    public bool IsComplete { get; }

    private static bool IsNullTestOf(Term? pointer, Fact fact) => fact.Subject == pointer && !fact.Values.Contains(0);

    private static string Validity(Term? pointer, IEnumerable<Requirement> accesses)
    {
        List<Fact[]> conditions =
            [.. accesses.Where(each => each.IsExact).Select(each => Array.FindAll(each.Conditions, fact => fact.IsStated))];
        return conditions.Exists(facts => facts.Length == 0) ? " to be valid"
            : accesses.All(each => Array.Exists(each.Conditions, fact => IsNullTestOf(pointer, fact))) ? " to be valid or null"
            : " to be valid on some paths";
    }

    /// <summary>Parameters come first, and then what is nearest to them.</summary>
    private static List<string> Phrases(IEnumerable<(Term? Pointer, string Suffix)> pointers) => Shortened(
    [
        .. pointers.Select(each => (Name: TermNames.OfValue(each.Pointer), each.Suffix))
            .Where(each => each.Name is not null).OrderBy(each => each.Name!.Count(letter => letter is '>' or '*' or '.'))
            .Select(each => $"`{each.Name}`{each.Suffix}").Distinct(),
    ]);

    private static List<string> Shortened(List<string> phrases) =>
        phrases.Count <= MostPhrases ? phrases : [.. phrases[..MostPhrases], $"{phrases.Count - MostPhrases} more"];

    private static string? ResultOf(Function function, Outcome outcome)
    {
        bool isPointer = function.ReturnType.Kind == TypeKind.Pointer;
        string? value = outcome switch
        {
            { Result: null } => null,
            { Result: Number { Constant: 0 } } when isPointer => "null",
            { Result: Number number } => $"{number.Constant}",
            { Transfers.Result: Transfer.Fresh } => "a new block, which the caller must release",
            { Transfers.Result: Transfer.Stored } => "a new block that is also kept elsewhere",
            _ when TermNames.OfValue(outcome.Result) is string name => $"`{name}`",
            _ when isPointer && TermNames.OfValue(Memory.BaseOf(outcome.Result)) is string start => $"a pointer into `{start}`",
            _ => isPointer ? "a pointer that is not known to be new" : "a value that it computes",
        };
        return value is not null && outcome.AllocationFailure is not null ? $"{value} if an allocation fails" : value;
    }

    private List<string> Transferred(Transfer transfer)
    {
        // A path on which there is no such block is no exception.
        static bool RulesOut(Fact fact, Term pointer) =>
            fact.Values == ValueSet.Of(0) && (fact.Subject == pointer || Memory.IsReadFrom(pointer, [fact.Subject]));
        bool Does(Outcome outcome, Term pointer) =>
            outcome.Transfers.Of(pointer) == transfer || Array.Exists(outcome.Facts, fact => RulesOut(fact, pointer));
        IEnumerable<Term> pointers = _returns.SelectMany(outcome => outcome.Transfers.Inputs)
            .Where(input => input.Transfer == transfer).Select(input => input.Pointer);
        return Phrases(pointers.Distinct()
            .Select(pointer => ((Term?)pointer, Array.TrueForAll(_returns, outcome => Does(outcome, pointer)) ? "" : " on some paths")));
    }
}
