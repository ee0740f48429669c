using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;
using Triab.Proving.Triples;

namespace Triab.Proving.Invariants;

/// <summary>
/// Calls by the frame rule. A callee is proved once for the part of the heap that it can reach, and the triple serves every call
/// whose own part its precondition covers. The triple of a recursive function is the least one that its body preserves.
/// </summary>
internal sealed class CallTriples(Exploration paths, Obstacles obstacles, Func<bool> mustStop)
{
    /// <summary>A triple costs more than running a callee, so it is made only for one that is large and is called more often.</summary>
    private const int CallsInPlace = 2;
    private const int LargestInPlace = 400;
    private const int MostTriples = 24;
    private const int Deepest = 64;

    private readonly Dictionary<Function, Callee> _callees = [];
    private readonly List<Triple> _running = [];
    private readonly HashSet<Function> _suspended = [];

    /// <summary>Counts the changes to triples that are still being found. One that rests on those is good only until the next.</summary>
    private int _version;

    /// <summary>False to run every callee in its caller's heap, unless it is recursive.</summary>
    public bool Composes { get; set; } = true;

    /// <summary>True once a triple has stood in for a callee that could have been run in place, which would forget less.</summary>
    public bool HasComposed { get; private set; }

    public HashSet<Function> Recursive { get; } = [];

    private Executor Executor => paths.Executor;

    public void Reset()
    {
        _callees.Clear();
        Recursive.Clear();
        HasComposed = false;
    }

    /// <summary>False if the callee is to be run in place.</summary>
    public bool TryApply(CallSite site, List<State> results)
    {
        Function function = site.Callee!;
        if (!_callees.TryGetValue(function, out Callee? callee))
        {
            _callees[function] = callee = new Callee(IsLarge(function));
        }

        bool isRecursive = Executor.Current.IsRunning(function) || _suspended.Contains(function);
        if (!isRecursive && (!Composes || !callee.IsLarge || ++callee.Calls <= CallsInPlace || callee.HasFailed))
        {
            return false;
        }

        if (obstacles.First is not null)
        {
            return true;
        }

        int endings = paths.Endings.Count;
        callee.Reach ??= Reach.Of(Executor, [function]);
        Footprint? footprint = _running.Count < Deepest ? Footprint.Of(paths, site, callee.Reach) : null;
        (Triple Triple, CaseJoin Fit)? found = footprint is null ? null : Find(callee, function, footprint);
        if (found is var (triple, fit) && obstacles.First is null)
        {
            HasComposed |= !isRecursive;
            Recursive.UnionWith(isRecursive ? [function] : []);
            Apply(site, footprint!, triple, fit, results);
            return true;
        }

        if (isRecursive)
        {
            paths.GiveUp(site.State, site.Call, $"no summary was found for the recursion of `{function.SourceName}`");
            return true;
        }

        obstacles.RollBack(endings);
        callee.HasFailed = true;
        return false;
    }

    private bool IsLarge(Function function)
    {
        int size = 0;
        for (var pending = new Stack<Function>([function]); size <= LargestInPlace && pending.TryPop(out Function? next);)
        {
            size += next.DefinitionCount * (next.IsDefined && Executor.Program.LayoutOf(next).Order.Loops.Any() ? 4 : 1);
            foreach (Call call in next.Blocks.SelectMany(block => block.Body).OfType<Call>().Where(call => call.Target is not null))
            {
                pending.Push((Function)Executor.Program.Resolve(call.Target!));
            }
        }

        return size > LargestInPlace;
    }

    /// <summary>A triple whose precondition covers a call, widened and proved again if need be. Null if there are too many.</summary>
    private (Triple, CaseJoin)? Find(Callee callee, Function function, Footprint footprint)
    {
        CaseJoin JoinWith(Case? known) => new(paths, known, footprint.Sample, Widening.For(function.Blocks), keepsTerms: false);
        Triple? triple = null;
        Case? precondition = null;
        foreach (Triple known in callee.Triples.Where(known => known.Key == footprint.Key && precondition is null))
        {
            precondition = JoinWith(known.Precondition).Join();
            triple = precondition is null ? null : known;
        }

        if (triple is null && callee.Triples.Count < MostTriples)
        {
            callee.Triples.Add(triple = new Triple(footprint.Key, precondition = JoinWith(null).Join()!));
        }

        if (triple is null)
        {
            return null;
        }

        if (!ReferenceEquals(precondition, triple.Precondition))
        {
            (triple.Precondition, triple.Start, triple.Outcomes, triple.ProvedAt) = (precondition!, null, null, null);
            _version++;
        }

        if (_running.Contains(triple))
        {
            triple.IsAssumed = true;
        }
        else if (triple.ProvedAt is null || (triple.RestsOn is not null && triple.ProvedAt != _version))
        {
            Prove(triple, function, footprint);
        }

        Triple? support = triple;
        while (support is not null && !_running.Contains(support))
        {
            support = support.RestsOn;
        }
        foreach (Triple dependent in _running.SkipWhile(each => each != support).Skip(1))
        {
            dependent.RestsOn = dependent.RestsOn is Triple other && _running.IndexOf(other) is >= 0 and int depth
                && depth < _running.IndexOf(support!) ? other : support;
        }

        // The proof may have widened the precondition, which then has other variables.
        CaseJoin fit = JoinWith(triple.Precondition);
        return fit.Join() is Case again && again.Variables.Keys.All(triple.Precondition.Variables.ContainsKey) ? (triple, fit) : null;
    }

    private void Prove(Triple triple, Function function, Footprint footprint)
    {
        (Activation caller, Block block, List<Term> held) = (Executor.Current, Executor.CurrentBlock, paths.CallersBlocks);
        List<Function> suspended = [];
        for (Activation? each = caller; each is not null; each = each.Caller)
        {
            suspended.AddRange(_suspended.Add(each.Function) ? [each.Function] : []);
        }

        _running.Add(triple);
        int version;
        do
        {
            (version, triple.RestsOn) = (_version, null);
            Run(triple, function, footprint);
        }
        while (triple.IsAssumed && _version != version && obstacles.First is null);

        _running.RemoveAt(_running.Count - 1);
        _suspended.ExceptWith(suspended);
        triple.ProvedAt = obstacles.First is null ? _version : null;
        paths.CallersBlocks = held;
        Executor.Focus(caller, block);
    }

    /// <summary>Runs the body from the precondition, and adds the states in which it returns to the outcomes.</summary>
    private void Run(Triple triple, Function function, Footprint footprint)
    {
        Entry start = triple.Start ??= Enter(triple.Precondition, footprint);
        CaseSet outcomes = triple.Outcomes ??= new CaseSet(paths);
        paths.CallersBlocks = start.Pinned;
        Executor.ForgetActivation();
        int endings = paths.Endings.Count;
        Activation activation = Executor.Run(Executor.Program.LayoutOf(function), start.State.Fork(), start.Arguments);
        triple.MayExit |= paths.Endings.Skip(endings).Any(ending => ending.Kind == EndKind.Returned);
        foreach (Exit exit in activation.Exits)
        {
            Executor.EndStack(exit);
            int bits = Math.Max(function.ReturnType.Bits, 1);
            var result = new Root(exit.Result ?? paths.Terms.Zero, bits) { IsFlag = true, Type = function.SourceReturnType };
            bool stops = mustStop();
            Picture? picture = stops ? null : new Depiction(paths, exit.State).Whole([result, .. Root.Pinned(start.Pinned)]);
            if (picture is null || outcomes.IsTooMuch(picture) || exit.Result is Bundle || exit.State.Exception is not null)
            {
                paths.GiveUp(exit.State, exit.At, stops ? Exploration.OutOfSteps : picture is null
                    ? Invariant.Lost
                    : Invariant.TooManyShapes);
            }
            else if (outcomes.Add(new Sample(paths, exit.State, picture), triple.IsAssumed
                ? Widening.For(function.Blocks)
                : Widening.None) is not null)
            {
                _version += triple.IsAssumed || triple.WasUsed ? 1 : 0;
            }
        }
    }

    private Entry Enter(Case precondition, Footprint footprint)
    {
        var state = new State(0) { Notes = PathNotes.Of(footprint.Sample.State).Emptied() };
        var instance = new Instance(paths, precondition, renamesAll: false);
        Term[] roots = instance.PutInto(state, footprint.Widths)
            ?? throw new InvalidOperationException("a precondition that covers a call is contradictory");
        Dictionary<Term, Term> values = precondition.Variables.Keys.ToDictionary(variable => variable, instance.Map);
        List<Term> pinned =
            [.. roots.TakeLast(footprint.Cutpoints.Length), .. values.Values.SelectMany(value => value.Leaves()).Distinct()];
        return new Entry(state, roots[..footprint.ArgumentCount], pinned, values);
    }

    private void Apply(CallSite site, Footprint footprint, Triple triple, CaseJoin fit, List<State> results)
    {
        triple.WasUsed = true;
        if (triple.MayExit)
        {
            IEnumerable<Term> live = Executor.Current.Layout.LiveAfter(site.Call).Where(value => value.Definition != site.Call)
                .Select(value => site.State[value.Register]);
            paths.Endings.Add(paths.Finish(
                site.State, site.Call, [.. site.Arguments, .. live, .. paths.CallersValues(), .. PathNotes.Of(site.State).Held.Values]));
        }

        foreach (Case outcome in triple.Outcomes?.Cases.ToList() ?? [])
        {
            State state = footprint.Frame();
            var instance = new Instance(paths, outcome, renamesAll: true);
            foreach ((int index, Term cutpoint) in footprint.Cutpoints.Index())
            {
                instance.Bind(((Link)outcome.Picture.Roots[1 + index]).Target, cutpoint);
            }

            Bind(state, instance, triple.Start!, fit);
            if (instance.PutInto(state, [Math.Max(site.Call.Type.Bits, 1)]) is [Term result])
            {
                Executor.Set(state, site.Call, result);
                results.Add(state);
            }
        }
    }

    /// <summary>Gives the triple's logical variables the caller's values.</summary>
    private void Bind(State state, Instance instance, Entry start, CaseJoin fit)
    {
        List<(Term Logical, Term Value)> pairs = [.. fit.Bindings.Select(binding => (start.Values[binding.Variable], binding.Value))];
        foreach ((Term logical, Term value) in pairs.Where(pair => pair.Logical.IsLeaf && !instance.IsBound(pair.Logical)))
        {
            instance.Bind(logical, value);
        }

        foreach ((Term logical, Term value) in pairs)
        {
            if (logical.Symbolic is Sum { Addends: [Addend only] } && !instance.IsBound(only.Atom) && only.Factor > 0
                && paths.Terms.Add(value, -logical.Constant) is var multiple && multiple.Min > long.MinValue
                && multiple.Divided(paths.Terms, only.Factor) is Term count)
            {
                instance.Bind(only.Atom, count);
            }

            Term mapped = instance.Map(logical);
            if (!mapped.SameAs(value))
            {
                Inequalities.Relate(state, Relation.Difference(Affine.Of(mapped), Affine.Of(value), Interval.Exactly(0)));
            }
        }
    }

    private sealed class Callee(bool isLarge)
    {
        public bool IsLarge => isLarge;

        public Reach? Reach { get; set; }

        public int Calls { get; set; }

        /// <summary>Its triple could not be proved, perhaps as the precondition says too little.</summary>
        public bool HasFailed { get; set; }

        public List<Triple> Triples { get; } = [];
    }

    /// <summary>The state in which a triple's body starts.</summary>
    /// <param name="Pinned">The cutpoints, and then the logical variables.</param>
    /// <param name="Values">Of the precondition's variables, in the logical ones.</param>
    private sealed record Entry(State State, Term[] Arguments, List<Term> Pinned, Dictionary<Term, Term> Values);

    private sealed class Triple(string key, Case precondition)
    {
        public string Key => key;

        public Case Precondition { get; set; } = precondition;

        public Entry? Start { get; set; }

        /// <summary>Their roots are the result, and then what is pinned.</summary>
        public CaseSet? Outcomes { get; set; }

        public bool MayExit { get; set; }

        /// <summary>It has been applied within its own proof.</summary>
        public bool IsAssumed { get; set; }

        public bool WasUsed { get; set; }

        /// <summary>The version at which its proof ended.</summary>
        public int? ProvedAt { get; set; }

        /// <summary>The outermost triple that its proof applied while that was itself being proved.</summary>
        public Triple? RestsOn { get; set; }
    }
}
