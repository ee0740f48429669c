using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Contracts;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>What the parts of an <see cref="ExactPolicy"/> share: the executor, and the ways to split a path and to end it.</summary>
internal sealed class Exploration(PathRules rules, Executor executor)
{
    public const string OutOfSteps = "the limit on steps is reached";

    public PathRules Rules => rules;

    public Executor Executor => executor;

    public TermFactory Terms => executor.Terms;

    public Memory Memory => executor.Memory;

    public List<Ending> Endings { get; } = [];

    public Inequalities Inequalities { get; } = new(executor);

    public Origins Origins { get; } = new(executor.PointerBytes);

    public Provenance Provenance { get; } = new(globalsAreInputs: !rules.StartsProgram);

    public Attempt? Attempt { get; set; }

    /// <summary>What was taken for granted, with the first place where it was.</summary>
    public OrderedDictionary<string, Instruction> Assumptions { get; } = [];

    /// <summary>The blocks that the entry's caller holds, besides those among the inputs.</summary>
    public List<Term> CallersBlocks { get; set; } = [];

    /// <summary>True once a loop or a recursion has been cut off, so that more rounds would show more.</summary>
    public bool NeedsMoreRounds { get; set; }

    /// <summary>The globals that some path has accessed, or compared with another pointer.</summary>
    public HashSet<Global> UsedGlobals { get; } = [];

    /// <param name="first">The probability of the first side, if it has one.</param>
    public static bool TakeSide(State state, Instruction at, bool isFirst, Rational? first)
    {
        Rational? weight = isFirst ? first : Rational.One - first;
        state.History = new Draw(state.History, at, isFirst, weight);
        return weight is not { IsZero: true };
    }

    public void End(EndKind kind, State state, Instruction at, string? reason = null) =>
        Endings.Add(new Ending(kind, state, at, reason) { Attempt = Attempt });

    public void Begin(AttemptKind kind, State state, Instruction at, Term pointer, Term bytes) =>
        Attempt = Rules.Abstracts ? new Attempt(kind, state.Fork(), at, pointer, bytes) : null;

    public void Fail(State state, Fault fault) => End(EndKind.Faulted, state, fault.Site.Innermost.At, fault.Rule.Name());

    public void GiveUp(State state, Instruction at, string reason) => End(EndKind.Unknown, state, at, reason);

    public Ending Finish(State state, Instruction at, IEnumerable<Term> roots) =>
        new(LostBlocks.Exist(this, state, roots.Concat(CallersBlocks)) ? EndKind.Leaked : EndKind.Returned, state, at);

    /// <summary>Parts off the runs on which a condition fails. False if there are no others.</summary>
    public bool Require(State state, Term condition, Instruction at, EndKind otherwise, string? reason)
    {
        if (Executor.Solver.Decide(state.Condition, condition) == true)
        {
            return true;
        }

        State failing = state.Fork();
        if (!(Rules.Abstracts && Inequalities.Proves(state, condition)) && Executor.Assume(failing, Terms.Not(condition), at))
        {
            End(otherwise, failing, at, reason);
        }

        return Executor.Assume(state, condition, at);
    }

    public Variable AnyValue(int bits) => Terms.Fresh(VariableKind.Unknown, ValueSet.OfWidth(bits));

    public Term ValueOf(State state, Value value) => Executor.ValueOf(state, value);

    public ValueSet ValuesOf(State state, Term term) => Executor.Solver.ValuesOf(state.Condition, term);

    /// <summary>The values that the calls in progress still need once the running one returns.</summary>
    public IEnumerable<Term> CallersValues()
    {
        for (Activation callee = Executor.Current; callee is { Caller: Activation caller, Site: CallSite site }; callee = caller)
        {
            foreach (LiveValue live in caller.Layout.LiveAfter(site.Call).Where(live => live.Definition != site.Call))
            {
                yield return site.State[live.Register];
            }
        }

        foreach (Term block in CallersBlocks)
        {
            yield return block;
        }
    }

    /// <summary>The probability that an allocator fails, or null if it merely can.</summary>
    public Rational? FailureOf(string allocator, Instruction at)
    {
        if (Rules.Rates is null)
        {
            return Rules.AllocationsCanFail ? null : Rational.Zero;
        }

        if (Rules.Rates.TryGetValue(allocator, out FailureRate? rate))
        {
            return rate.Probability;
        }

        Assumptions.TryAdd($"`{allocator}` has no rate, and is taken never to fail", at);
        return Rational.Zero;
    }

    public void Return(State state, CallSite site, Term result, List<State> results)
    {
        Executor.Set(state, site.Call, site.Call.Type.Kind == TypeKind.Integer ? Terms.Wrap(result, site.Call.Type.Bits) : result);
        results.Add(state);
    }

    public void ReturnReading(CallSite site, ValueSet range, List<State> results)
    {
        Variable value = Terms.Fresh(VariableKind.Unknown, range, site.Call);
        site.State.History = new Reading(site.State.History, value);
        Return(site.State, site, value, results);
    }

    public Variable NewBlock(State state, CallSite site, Term? size, string family, Term? backing)
    {
        Variable address = Executor.Allocate(state, size, family, zeroed: false, site.UseOf(-1, EventKind.Allocated));
        if (backing is not null)
        {
            state.Put(Memory.ObjectAt(state, address) with { Backing = backing });
        }

        return address;
    }

    public void Perform(State state, Instruction instruction, List<State> results)
    {
        // The undefined bytes of a block share one variable, which must not cancel against itself.
        bool mixesUndefined = instruction is Compare or Binary
            && Array.TrueForAll(instruction.Operands, operand => ValueOf(state, operand).UndefinedBits != 0);
        if (mixesUndefined)
        {
            Executor.Set(state, instruction, Terms.Fresh(VariableKind.Undefined, ValueSet.OfWidth(instruction.Type.Bits)));
            results.Add(state);
            return;
        }

        if (!Executor.Perform(state, instruction))
        {
            return;
        }

        // A pure operation that is not interpreted, and a term that grew too large, give a value of which nothing is known.
        Doubts harmless = Doubts.Approximate | (instruction is Load or Store ? Doubts.None : Doubts.UnknownCode);
        if ((state.Doubts & ~harmless) != Doubts.None)
        {
            GiveUp(state, instruction, "the effect of this operation is not known exactly");
            return;
        }

        state.Doubts = Doubts.None;
        results.Add(state);
    }
}
