using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Invariants;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Proving.Contracts;

/// <summary>How an attempt at a proof by invariants and triples ended.</summary>
/// <param name="Obstacle">Null if the entry is safe under each precondition.</param>
/// <param name="Limitation">Why the preconditions leave out valid inputs, if they do.</param>
internal sealed record Proof(Ending? Obstacle, List<string> Preconditions, string? Limitation, int Loops, int Recursions);

/// <summary>Strengthens a precondition until a proof from it goes through. Only that last proof counts, and it guesses nothing.</summary>
internal sealed class ContractSearch(InvariantPolicy policy, Func<IndirectCalls> indirectCalls)
{
    private const int MostAttempts = 160;
    private const int MostVariants = 16;

    private readonly Refinement _refinement = new(policy.Exploration, policy.Inputs, indirectCalls);

    /// <param name="onProved">Is told of each precondition, in words too, while the policy still holds its paths.</param>
    public Proof Run(Action<Contract, string>? onProved = null)
    {
        var pending = new Stack<Contract>([Refinement.Initial(policy.Rules.Entry)]);
        List<Contract> proved = [];
        List<string> preconditions = [];
        (HashSet<Block> headers, HashSet<Block> reached, HashSet<Function> recursive) = ([], [], []);
        for (int attempts = 1; pending.TryPop(out Contract? contract); attempts++)
        {
            Ending? obstacle = policy.Attempt(contract) ?? Vacuity(contract);
            if (obstacle is null && !contract.Presumed.IsEmpty)
            {
                obstacle = policy.Attempt(contract = WithoutPresumptions(contract));
            }

            if (obstacle is null)
            {
                proved.Add(contract.Limited(policy.Exploration.Provenance.HasComparedInputs
                    ? "it keeps apart pointers that the code compares"
                    : null));
                preconditions.Add(new ContractWriter(policy.Exploration, policy.Inputs, contract).Write());
                onProved?.Invoke(contract, preconditions[^1]);
                headers.UnionWith(policy.Headers);
                reached.UnionWith(policy.Reached);
                recursive.UnionWith(policy.Triples.Recursive);
                continue;
            }

            bool mayGoOn = obstacle.Reason != Exploration.OutOfSteps && attempts < MostAttempts
                && proved.Count + pending.Count < MostVariants;
            Contract[] stronger = mayGoOn ? _refinement.Refine(contract, obstacle) : [];
            if (stronger.Length == 0 && mayGoOn && obstacle.Reason == Rule.OutOfBounds.Name()
                && _refinement.WithPlainCounts(contract) is Contract presuming)
            {
                stronger = [presuming];
            }

            if (stronger.Length == 0 && mayGoOn && policy.Triples.HasComposed)
            {
                (policy.Triples.Composes, stronger) = (false, [contract]);
            }

            if (stronger.Length == 0)
            {
                return new Proof(obstacle, preconditions, null, 0, 0);
            }

            Array.ForEach([.. stronger.Reverse()], pending.Push);
        }

        string? limitation = proved.Select(contract => contract.Limitation).FirstOrDefault(why => why is not null)
            ?? (proved.Exists(RestrictsNumbers)
                && policy.Rules.Entry.Blocks.Exists(block => !reached.Contains(block) && block.Terminator is not Unreachable)
                ? "it rules out a case that the code tests for"
                : null);
        return new Proof(null, preconditions, limitation, headers.Count, recursive.Count);
    }

    /// <summary>Drops each presumed condition that the proof can do without.</summary>
    private Contract WithoutPresumptions(Contract contract)
    {
        foreach (Relation presumed in contract.Presumed)
        {
            Term count = presumed.Form.Addends[0].Atom;
            if (count.Min == long.MinValue && contract.IsInSomeSize(count))
            {
                continue;
            }

            Contract weaker = contract with { Conditions = contract.Conditions.Remove(presumed) };

            // No struct holds a huge count of anything. Any other such number is for the code to check.
            bool isHarmless = contract.IsInSomeSize(count)
                || (policy.Inputs.PlaceOf(count) is { Holder: not null } field
                    && contract.TypeOf(field)?.Kind == SourceTypeKind.UnsignedInteger);
            contract = policy.Attempt(weaker) is null
                ? weaker
                : contract.Limited(isHarmless ? null : "it bounds a number that the code does not check");
        }

        return contract;
    }

    private static bool RestrictsNumbers(Contract contract) =>
        contract.Conditions.Exists(condition => condition.Range.Max != Chunk.LargestBlock);

    /// <summary>
    /// An ending that says so, unless some numbers are found to satisfy the precondition. Its memory can always be laid out.
    /// </summary>
    private Ending? Vacuity(Contract contract)
    {
        (TermFactory terms, Solver solver) = (policy.Executor.Terms, policy.Executor.Solver);
        List<Term> conditions =
        [
            .. contract.Conditions.Select(each => terms.In(policy.Inputs.TermOf(new Affine(each.Form, 0)), each.Range.ToValues())),
            .. contract.Variant.Select(each => terms.In(policy.Inputs.VariableOf(each.Tag), each.Values)),
            .. contract.Needs.SelectMany(need => need.Sizes)
                .Select(size => terms.In(policy.Inputs.TermOf(size), ValueSet.Between(int.MinValue, int.MaxValue))),
        ];
        PathCondition path = default;
        return conditions.TrueForAll(condition => solver.Assume(ref path, condition))
            && ModelFinder.Find(solver, path, conditions) is not null
            ? null
            : new Ending(EndKind.Unknown, new State(0), policy.Rules.Entry.Blocks[0].Terminator,
                "no input was found that meets what the function needs");
    }
}
