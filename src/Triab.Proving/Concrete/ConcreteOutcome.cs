using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Logic.Outcomes;

namespace Triab.Proving.Concrete;

public enum OutcomeTag
{
    Ok,
    Error,

    /// <summary>The logic gives the run no meaning: it used an address outside the heap, or divided by zero.</summary>
    Undefined,
}

/// <summary>How a run ended. Addresses are written <c>@1</c>, <c>@2</c>, in the order that the variables lead to them.</summary>
public sealed record ConcreteOutcome(OutcomeTag Tag, Rational Weight)
{
    /// <summary>The rule's name, unless it is ok.</summary>
    public string? Fault { get; private init; }

    public SourceLocation Location { get; private init; }

    public string? Result { get; private init; }

    public IReadOnlyList<(string Name, string Value)> Variables { get; private init; } = [];

    /// <summary>The content of a freed cell is null.</summary>
    public IReadOnlyList<(string Address, string? Content)> Heap { get; private init; } = [];

    /// <summary>Everything but the tag and weight, on one line. Equal texts mean the same outcome.</summary>
    public string Describe()
    {
        if (Tag != OutcomeTag.Ok)
        {
            return $"{Fault} at line {Location.Line}, column {Location.Column}";
        }

        IEnumerable<string> store = Variables.Select(variable => $"{variable.Name} = {variable.Value}");
        IEnumerable<string> heap =
            Heap.Select(cell => cell.Content is null ? $"{cell.Address} freed" : $"{cell.Address} -> {cell.Content}");
        string[] parts = [Result is null ? "" : $"returns {Result}", string.Join(", ", store), string.Join(", ", heap)];
        return string.Join("; ", parts.Where(part => part.Length > 0));
    }

    internal static ConcreteOutcome Of(RunResult run, Memory memory)
    {
        if (run.Status == RunStatus.Returned)
        {
            var names = new AddressNames(memory);
            return new(OutcomeTag.Ok, Rational.One)
            {
                Result = run.Value is { } value ? names.Describe(value) : null,
                Variables = [.. run.Variables.OrderBy(v => v.Name, StringComparer.Ordinal).Select(v => (v.Name, names.Describe(v.Value)))],
                Heap = names.DescribeBlocks(),
            };
        }

        (OutcomeTag tag, string fault) = run.Fault switch
        {
            FaultKind.Error => (OutcomeTag.Error, "error"),
            FaultKind.NullDereference => (OutcomeTag.Error, "null-dereference"),
            FaultKind.UseAfterFree => (OutcomeTag.Error, "use-after-free"),
            FaultKind.DoubleFree => (OutcomeTag.Error, "double-free"),
            FaultKind.DivisionByZero => (OutcomeTag.Undefined, "division-by-zero"),
            FaultKind.InvalidAddress => (OutcomeTag.Undefined, "invalid-address"),
            _ => throw new InvalidOperationException($"A .tri program cannot end as {run.Status} {run.Fault} {run.Reason}."),
        };
        return new(tag, Rational.One) { Fault = fault, Location = run.At!.Location };
    }
}

/// <param name="Outcomes">Ok ones first, then by falling weight.</param>
/// <param name="Unexplored">The weight of the runs that a limit cut short. Their outcomes are missing.</param>
/// <param name="Limit">The first limit that was reached, or null if the outcomes are complete.</param>
public sealed record ConcreteOutcomes(OutcomeAlgebra Algebra, IReadOnlyList<ConcreteOutcome> Outcomes, Rational Unexplored, string? Limit)
{
    public Rational WeightOf(OutcomeTag tag) =>
        Outcomes.Where(outcome => outcome.Tag == tag).Aggregate(Rational.Zero, (sum, outcome) => Algebra.Add(sum, outcome.Weight)!.Value);
}
