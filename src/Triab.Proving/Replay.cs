using System.Collections.Immutable;
using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Findings;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving;

/// <summary>Runs the program concretely. Only a run that really ends in a fault or a leak makes it unsafe.</summary>
internal sealed class Replay(PathRules rules)
{
    private const long PathSteps = 2_000_000;
    private const long RandomSteps = 30_000;
    private const long StepsBeyondAPath = 300_000;

    // Runs that follow no path to a fault may never end, so all of one kind share a budget.
    private long _stepsForGuesses = 600_000;
    private long _stepsForGaps = 900_000;

    /// <summary>True if any run from the program's own start is a fair one, as the entry needs no pointer made valid for it.</summary>
    public bool IsClosed { get; } = rules is { StartsProgram: true, IsTri: false } || rules.Entry.Parameters.TrueForAll(parameter =>
        parameter.Variable?.Type?.Kind is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger || !rules.Uses(parameter));

    private bool HasCommandLine => rules is { StartsProgram: true, IsTri: false, Entry.Parameters.Count: > 0 };

    public Counterexample? Guess(int seed)
    {
        var script = new RandomScript(seed);
        var host = new ReplayHost(script, rules) { StepLimit = Math.Min(RandomSteps, _stepsForGuesses) };
        ConcreteCommandLine? words = HasCommandLine ? ConcreteCommandLine.Guess(seed) : null;
        long[] arguments = words?.Place(host.Machine, rules.Entry)
            ?? [.. rules.Entry.Parameters.Select(parameter => rules.StartsProgram ? 1 : script.NextValue())];
        RunResult run = host.Machine.Run(rules.Entry, [.. arguments.Select(value => new ConcreteValue(value))]);
        _stepsForGuesses -= host.Machine.Steps;
        return IsFaulty(run, host) && !MayLackAnInput(run, host) ? Counterexample.Of(run, host, Named(arguments, words)) : null;
    }

    /// <summary>Follows a path, and beyond its end if it was given up.</summary>
    public Counterexample? Follow(ExactPolicy paths, Ending ending)
    {
        ImmutableList<Demand> footprint = PathNotes.Of(ending.State).Footprint;
        bool isFree = IsClosed && footprint.Count == 0;
        bool isGap = ending.Kind == EndKind.Unknown;
        if ((isGap && (!isFree || _stepsForGaps <= 0)) || PathScript.Of(paths.Executor.Solver, ending.State) is not PathScript script)
        {
            return null;
        }

        ConcreteCommandLine? words = HasCommandLine ? ConcreteCommandLine.Of(paths, script) : null;
        if (HasCommandLine && words is null)
        {
            return null;
        }

        var host = new ReplayHost(script, rules) { StepLimit = isGap ? StepsBeyondAPath : PathSteps };
        Machine machine = host.Machine;
        long[] arguments;
        try
        {
            arguments = words?.Place(machine, rules.Entry) ?? [.. paths.Arguments.Select(BuildInputs(machine, paths, ending, script))];
        }
        catch (RunStoppedException)
        {
            return null;
        }

        // Off the path, the run might stumble over an input that the path had no need to make valid.
        RunResult run = machine.Run(rules.Entry, [.. arguments.Select(value => new ConcreteValue(value))]);
        _stepsForGaps -= isGap ? machine.Steps : 0;
        bool isOnPath = run.At == ending.At && (run.Status == RunStatus.Faulted) == (ending.Kind == EndKind.Faulted)
            && (run.Fault != FaultKind.NullDereference || ending.Reason == Rule.NullDereference.Name());
        if (!IsFaulty(run, host) || !(isOnPath || (isFree && !MayLackAnInput(run, host))))
        {
            return null;
        }

        bool needsMemory = words is null
            && (footprint.Count > 0 || ending.State.ObjectsTagged(MemoryObject.AnyTag).Exists(block => block.Alias is not null));
        return Counterexample.Of(run, host, needsMemory ? [Describe(paths, ending, script)] : Named(arguments, words));
    }

    private static bool IsFaulty(RunResult run, ReplayHost host)
    {
        // On a machine with device registers, a volatile access at a fixed address is no fault.
        bool isOfDevice = run.At is Load { IsVolatile: true } or Store { IsVolatile: true }
            && (run.Fault == FaultKind.InvalidAddress || run.At.Operands[0] is Constant { Value: not 0 });
        return run.Status == RunStatus.Faulted
            ? !(run.Fault == FaultKind.UninitializedRead && host.HasGuessed) && !isOfDevice
            : run.Leaks.Count > 0;
    }

    /// <summary>Globals are inputs of any entry but <c>main</c>, so a null pointer that one starts with is no valid input.</summary>
    private bool MayLackAnInput(RunResult run, ReplayHost host) =>
        !rules.StartsProgram && run.Fault == FaultKind.NullDereference
        && host.Machine.Memory.Blocks.Any(block => block.Kind == BlockKind.Global);

    private static string Describe(ExactPolicy paths, Ending ending, PathScript script)
    {
        List<Term> leaves = [];
        script.Conditions.ForEach(condition => condition.CollectLeaves(leaves));
        ImmutableList<Demand> footprint = PathNotes.Of(ending.State).Footprint;
        TermFactory terms = paths.Executor.Terms;
        IEnumerable<Term> values = leaves.Distinct()
            .Where(leaf => leaf.Sources == Sources.Input && !footprint.Any(demand => demand.Base == leaf))
            .Select(leaf => terms.Equal(leaf, ending.State.Objects.Find(leaf)?.Alias ?? terms.Number(script.Values.Evaluate(leaf))));
        return new TripleWriter(paths, new Precondition([.. footprint], [.. values], default)).Write();
    }

    private string[] Named(long[] arguments, ConcreteCommandLine? words) => words?.Describe(rules) ??
    [
        .. rules.Entry.Parameters.Where(rules.Uses)
            .Select(parameter => $"{parameter.Variable?.Name ?? parameter.Name} == {arguments[parameter.Id]}"),
    ];

    /// <summary>Gives each block of the path's precondition memory and contents, and returns the concrete value of any input.</summary>
    private static Func<Term, long> BuildInputs(Machine machine, ExactPolicy paths, Ending ending, PathScript script)
    {
        Solver solver = paths.Executor.Solver;
        ImmutableList<Demand> footprint = PathNotes.Of(ending.State).Footprint;
        OrderedDictionary<Term, long> addresses = [];
        foreach (IGrouping<Term, Demand> block in footprint.GroupBy(demand => demand.Base))
        {
            long start = block.Min(demand => demand.Offset);
            addresses[block.Key] = block.Key is Variable { Meaning: Symbol symbol }
                ? machine.AddressOf(symbol)
                : machine.Memory.Allocate(Math.Max(block.Max(demand => demand.End) - start, 8)).Address - start;
        }

        foreach (Parameter copied in paths.Rules.Entry.Parameters.Where(parameter => parameter.Traits.HasFlag(ParameterTraits.ByValue)))
        {
            addresses[paths.Arguments[copied.Id]] = machine.Memory.Allocate(copied.PointeeBytes).Address;
        }

        long ValueOf(Term leaf)
        {
            Address place = paths.Executor.Memory.Resolve(ending.State, leaf);
            if (place is { Base: Variable { Meaning: Symbol symbol }, Index: null })
            {
                return machine.AddressOf(symbol) + place.Offset;
            }

            Term? same = addresses.Keys.FirstOrDefault(
                start => start == place.Base || solver.Decide(ending.State.Condition, solver.Terms.Equal(leaf, start)) == true);
            return same is null ? script.Values.Evaluate(leaf) : addresses[same] + (same == place.Base ? place.Offset : 0);
        }

        List<Term> leaves = [.. footprint.Where(demand => demand.Bytes is > 0 and <= 8)
            .Select(demand => solver.Terms.Content(solver.Terms.Add(demand.Base, demand.Offset), (int)demand.Bytes))];
        script.Conditions.ForEach(condition => condition.CollectLeaves(leaves));
        foreach (Content content in leaves.OfType<Content>()
            .Where(content => content.Bytes > 0 && addresses.ContainsKey(content.Address.Symbolic!)))
        {
            machine.Memory.Store(
                addresses[content.Address.Symbolic!] + content.Address.Constant, IrType.Integer(8 * content.Bytes), ValueOf(content));
        }

        return ValueOf;
    }
}
