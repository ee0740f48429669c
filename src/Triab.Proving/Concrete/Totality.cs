using Triab.Ir;
using Triab.Logic.Outcomes;

namespace Triab.Proving.Concrete;

/// <summary>
/// Whether a procedure has a meaning in an algebra: the weights of each choice that it can reach must have a sum. Guards are
/// always Boolean, and a choice between opposite assumptions was lowered to a branch, so nothing else can go wrong.
/// </summary>
public static class Totality
{
    /// <summary>The first of deterministic, probabilistic and nondeterministic in which it has a meaning.</summary>
    public static OutcomeAlgebra Infer(Function entry)
    {
        List<Choice> choices = ChoicesOf(entry);
        OutcomeAlgebra[] candidates = [OutcomeAlgebra.Deterministic, OutcomeAlgebra.Probabilistic, OutcomeAlgebra.Nondeterministic];
        return candidates.First(algebra => choices.All(choice => algebra.Split(ProbabilityOf(choice)) is not null));
    }

    /// <summary>Throws <see cref="InputException"/> at the first choice that has no meaning.</summary>
    public static void Check(Function entry, OutcomeAlgebra algebra, bool allocationsHaveRate = false)
    {
        bool HasNoMeaning(Choice choice) => !(choice.IsAllocation && allocationsHaveRate) && algebra.Split(ProbabilityOf(choice)) is null;
        if (ChoicesOf(entry).Find(HasNoMeaning) is not { } choice)
        {
            return;
        }

        string message = choice switch
        {
            { IsAllocation: true } => $"malloc() has two outcomes and no weights, so it has no meaning with --effects {algebra}; "
                + "use alloc(), or --effects nondet",
            { Weight: not null } => "a weighted choice has no meaning with --effects det; use --effects prob or nondet",
            _ when algebra == OutcomeAlgebra.Probabilistic =>
                "a choice without a weight has no meaning with --effects prob; write one, as in +[1/2], or use --effects nondet",
            _ => "a choice has no meaning with --effects det unless its branches start with opposite assumptions; use --effects nondet",
        };
        throw InputException.At(entry.Module.Name, choice.Location.Line, choice.Location.Column, message);
    }

    public static Rational? ProbabilityOf(Choice choice) => choice.Weight is { } weight ? new(weight.Numerator, weight.Denominator) : null;

    private static List<Choice> ChoicesOf(Function entry)
    {
        HashSet<Function> seen = [entry];
        List<Function> reached = [entry];
        for (int index = 0; index < reached.Count; index++)
        {
            IEnumerable<Call> calls = reached[index].Blocks.SelectMany(block => block.Body).OfType<Call>();
            reached.AddRange(calls.Select(call => call.Target).OfType<Function>().Where(seen.Add));
        }

        IEnumerable<Choice> choices = reached.SelectMany(function => function.Blocks).Select(block => block.Terminator).OfType<Choice>();
        return [.. choices.OrderBy(choice => (choice.Location.Line, choice.Location.Column))];
    }
}
