using System.Collections.Immutable;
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

    /// <summary>True if any run from the program's own start is a fair one, as the entry is handed no pointer that it uses.</summary>
    public bool IsClosed { get; } = rules.Entry.Parameters.TrueForAll(parameter =>
        parameter.Variable?.Type?.Kind is SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger
            || !IsUsed(rules.Entry, parameter));

    public Counterexample? Guess(int seed)
    {
        var script = new RandomScript(seed);
        var host = new ReplayHost(script, rules.AllocationsCanFail) { StepLimit = Math.Min(RandomSteps, _stepsForGuesses) };
        long[] arguments = [.. rules.Entry.Parameters.Select(parameter => rules.StartsProgram ? 1 : script.NextValue())];
        var machine = new Machine(rules.Program.Modules, host);
        RunResult run = machine.Run(rules.Entry, [.. arguments.Select(value => new ConcreteValue(value))]);
        _stepsForGuesses -= machine.Steps;
        return IsFaulty(run, host) ? Counterexample.Of(run, host, Named(arguments)) : null;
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

        var host = new ReplayHost(script, rules.AllocationsCanFail) { StepLimit = isGap ? StepsBeyondAPath : PathSteps };
        var machine = new Machine(rules.Program.Modules, host);
        long[] arguments;
        try
        {
            Func<Term, long> valueOf = BuildInputs(machine, paths, ending, script);
            arguments = Array.ConvertAll(paths.Arguments, argument => valueOf(argument));
        }
        catch (RunStoppedException)
        {
            return null;
        }

        // Off the path, the run might stumble over an input that the path had no need to make valid.
        RunResult run = machine.Run(rules.Entry, [.. arguments.Select(value => new ConcreteValue(value))]);
        _stepsForGaps -= isGap ? machine.Steps : 0;
        bool isOnPath = run.At == ending.At && (run.Status == RunStatus.Faulted) == (ending.Kind == EndKind.Faulted);
        if (!IsFaulty(run, host) || !(isFree || isOnPath))
        {
            return null;
        }

        return Counterexample.Of(run, host, footprint.Count == 0 ? Named(arguments) : [Describe(paths, ending, script)]);
    }

    private static bool IsUsed(Function function, Parameter parameter)
    {
        List<Instruction> instructions = [.. function.Blocks.SelectMany(block => block.Instructions)];
        HashSet<Value> names = [parameter, .. instructions.OfType<Copy>().Where(copy => copy.Source == parameter)];
        return instructions.Exists(user => !names.Contains(user) && user.Operands.Any(names.Contains));
    }

    private static bool IsFaulty(RunResult run, ReplayHost host) => run.Status == RunStatus.Faulted
        ? !(run.Fault == FaultKind.UninitializedRead && host.HasGuessed)
        : run.Leaks.Count > 0;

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

    private string[] Named(long[] arguments) =>
    [
        .. rules.Entry.Parameters.Where(parameter => IsUsed(rules.Entry, parameter))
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

        long ValueOf(Term leaf) =>
            addresses.Keys.FirstOrDefault(
                start => solver.Decide(ending.State.Condition, solver.Terms.Equal(leaf, start)) == true) is Term same
                ? addresses[same]
                : script.Values.Evaluate(leaf);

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
