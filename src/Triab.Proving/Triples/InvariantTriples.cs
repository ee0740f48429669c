using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Contracts;
using Triab.Proving.Invariants;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;
using Ending = Triab.Proving.Paths.Ending;

namespace Triab.Proving.Triples;

/// <summary>Triples by the invariant rule, which hold however long a loop runs or a recursion goes.</summary>
internal static class InvariantTriples
{
    private const long Steps = 500_000;

    /// <summary>None unless there is a proof that no run from the precondition has a fault or a leak.</summary>
    public static List<WrittenTriple> Of(PathRules rules)
    {
        var policy =
            new InvariantPolicy(rules with { Rates = null, TrustsUnknownCalls = false, AllocationsCanFail = rules.Rates is null }, Steps);
        List<WrittenTriple> triples = [];
        new ContractSearch(policy, new ProofProgram(rules.Program).IndirectCalls).Run((contract, precondition) =>
        {
            IEnumerable<string> ends = policy.Endings.Select(ending => ending switch
            {
                { Kind: EndKind.Returned, At: Call } => "exit",
                { Kind: EndKind.Returned } => $"ok: {Describe(policy, contract, ending)}",
                _ => ending.Kind == EndKind.Aborted ? "abort" : null,
            }).OfType<string>().Distinct().Order(StringComparer.Ordinal).Append("nothing");
            triples.Add(
                new WrittenTriple(precondition, [new WrittenOutcome("each", string.Join(" or ", ends.Select(end => $"({end})")))], true));
        });
        return triples;
    }

    /// <summary>
    /// The result if it is a whole list or tree like an input or is a constant, and else what has become of such an input.
    /// </summary>
    private static string Describe(InvariantPolicy policy, Contract contract, Ending ending)
    {
        Need? shape = contract.Needs.Find(need => need is { Links.IsEmpty: false, BackLink: null });
        string nothing = policy.Rules.IsTri ? "null" : "NULL";
        string? Whole(string name, Term? value) =>
            shape is not null && value is not null && IsWhole(policy.Exploration, ending.State, value, shape)
            ? shape.Links.Count == 1 ? $"ls({name}, {nothing}) * true" : $"tree({name}) * true"
            : null;

        if (policy.Rules.Entry.ReturnType.Kind == TypeKind.Pointer && Whole("result", ending.Result) is string result)
        {
            return result;
        }

        Parameter? input = shape?.Place.Root as Parameter;
        string name = input?.Variable?.Name ?? input?.Name ?? "";
        Term? first = input is null ? null : ending.Arguments[input.Id];
        string memory = Whole(name, first)
            ?? (first is not null && ending.State.Objects.Find(first)?.Lifetime == Lifetime.Freed ? $"freed({name}) * true" : "true");
        bool isConstant = policy.Endings.TrueForAll(other => other is not { Kind: EndKind.Returned, At: Return }
            || (ending.Result is Number && other.Result?.SameAs(ending.Result) == true));
        return isConstant ? $"result == {ending.Result}{(memory == "true" ? "" : $" && {memory}")}" : memory;
    }

    private static bool IsWhole(Exploration paths, State state, Term pointer, Need shape)
    {
        Picture picture = new Depiction(paths, state).From([new Root(pointer, 64)], _ => false);
        Datum whole = new Folding(picture, paths.Origins, paths.Executor.PointerBytes).Swallow(picture.Roots[0]);
        return whole.IsZero || (whole is Owned { Block.Family: Families.Malloc, Body: Body node } && node.Size.Values.Min >= shape.Bytes
            && shape.Links.All(link => node.At(link, paths.Executor.PointerBytes) is Recursive or { IsZero: true }));
    }
}
