using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

// Calls. A body runs in its caller's heap, a library function needs an exact model, and anything else ends the path.
internal abstract partial class ExactPolicy
{
    /// <summary>The family of a block from a function with a rate and no body. Its size and its owner are not known.</summary>
    public const string OpaqueFamily = "opaque";

    private const int DeepestCall = 100;

    /// <summary>How often a function may be running at once.</summary>
    protected abstract int RecursionLimit { get; }

    /// <summary>False if a function with no body may jump, allocate or be a body that could not be read, whatever its arguments.</summary>
    public static bool MayBeHarmless(Call call, Function callee) =>
        ((call.Traits | callee.Traits) & (FunctionTraits.NoReturn | FunctionTraits.ReturnsTwice)) == 0
        && call.Type.Kind is TypeKind.Void or TypeKind.Integer
        && !callee.Name.StartsWith("llvm.", StringComparison.Ordinal)
        && !callee.Module.Faults.Exists(fault => fault.Function == callee.SourceName);

    /// <summary>What a failing call of a function returns.</summary>
    private static long FailureResult(FailureRate rate, IrType type) =>
        rate.Result ?? (type.Kind == TypeKind.Pointer || type.Bits == 1 ? 0 : -1);

    private void Invoke(State state, Call call, List<State> results)
    {
        Term target = ValueOf(state, call.Callee);
        var site =
            new CallSite(state, call, Executor.FunctionAt(state, target), [.. call.Operands.Skip(1).Select(each => ValueOf(state, each))]);
        if (site.Callee is not Function callee)
        {
            if (Executor.CheckAccess(state, target, Terms.Zero, new Use(EventKind.Used, call, call.Callee), out _))
            {
                CallUnresolved(site, target, results);
            }

            return;
        }

        for (int index = 0; index < site.Arguments.Length; index++)
        {
            bool mustBeDefined = site.TraitsOf(index).HasFlag(ParameterTraits.Defined);
            if (mustBeDefined && !Executor.CheckDefined(state, site.Arguments[index], site.UseOf(index, EventKind.Used)))
            {
                return;
            }
        }

        LibraryModel? model = callee.IsDefined ? null : ModelOf(callee);
        FailureRate? rate = model is { Allocates: true } ? null : Rules.Rates?.GetValueOrDefault(callee.SourceName);
        if (rate is not null && !Survives(site, rate, results))
        {
            return;
        }

        if (callee.IsDefined)
        {
            Enter(site, results);
        }
        else if (model is not null && site.Arguments.Length >= model.Arguments)
        {
            model.Run(this, site, results);
        }
        else if (rate is not null)
        {
            Succeed(site, rate, results);
        }
        else
        {
            CallUnknown(site, results);
        }
    }

    private void Return(State state, CallSite site, Term result, List<State> results)
    {
        Executor.Set(state, site.Call, site.Call.Type.Kind == TypeKind.Integer ? Terms.Wrap(result, site.Call.Type.Bits) : result);
        results.Add(state);
    }

    /// <summary>Parts off the call that fails. False if it always does.</summary>
    private bool Survives(CallSite site, FailureRate rate, List<State> results)
    {
        State failed = site.State.Fork();
        if (TakeSide(failed, site.Call, isFirst: false, Rational.One - rate.Probability))
        {
            Return(failed, site, Terms.Number(FailureResult(rate, site.Call.Type)), results);
        }

        return TakeSide(site.State, site.Call, isFirst: true, Rational.One - rate.Probability);
    }

    private void Succeed(CallSite site, FailureRate rate, List<State> results)
    {
        string name = site.Callee!.SourceName;
        if (site.Call.Type.Kind != TypeKind.Pointer)
        {
            Number success = FailureResult(rate, site.Call.Type) == 0 ? Terms.One : Terms.Zero;
            Assumptions.TryAdd(
                $"`{name}` has no body, and is taken to return {success} unless it fails, and to do nothing else", site.Call);
            Return(site.State, site, success, results);
            return;
        }

        Assumptions.TryAdd(
            $"`{name}` has no body, and is taken to return a valid pointer unless it fails, and to do nothing else", site.Call);
        Return(site.State, site, NewBlock(site.State, site, size: null, OpaqueFamily, AnyValue(64)), results);
    }

    /// <summary>The probability that an allocator fails, or null if it merely can.</summary>
    private Rational? FailureOf(string allocator, Instruction at)
    {
        if (Rules.Rates is null)
        {
            return AllocationsCanFail ? null : Rational.Zero;
        }

        if (Rules.Rates.TryGetValue(allocator, out FailureRate? rate))
        {
            return rate.Probability;
        }

        Assumptions.TryAdd($"`{allocator}` has no rate, and is taken never to fail", at);
        return Rational.Zero;
    }

    private void CallUnknown(CallSite site, List<State> results)
    {
        Function callee = site.Callee!;
        bool IsOpaque(Term pointer) => site.State.Objects.Find(pointer) is { Family: OpaqueFamily, Lifetime: Lifetime.Live };
        bool IsPlain(Term value, int index) => site.Call.Arguments[index].Type.Kind == TypeKind.Pointer
            ? value is Number || Contents.ConstantAt(value.Symbolic) is { Initializer.Patches: [] } || IsOpaque(value)
            : value is not Bundle && !value.Sources.HasFlag(Sources.FreshAddress);

        if (Rules.TrustsUnknownCalls && MayBeHarmless(site.Call, callee) && site.Arguments.Select(IsPlain).All(isPlain => isPlain))
        {
            Assumptions.TryAdd($"`{callee.SourceName}` has no body, and is taken to return any value and to do nothing else", site.Call);
            ReturnReading(site, ValueSet.OfWidth(site.Call.Type.Bits), results);
        }
        else
        {
            GiveUp(site.State, site.Call, $"`{callee.SourceName}` has no body and no exact model");
        }
    }

    private void ReturnReading(CallSite site, ValueSet range, List<State> results)
    {
        Variable value = Terms.Fresh(VariableKind.Unknown, range, site.Call);
        site.State.History = new Reading(site.State.History, value);
        Return(site.State, site, value, results);
    }

    private void Enter(CallSite site, List<State> results)
    {
        Function callee = site.Callee!;
        int depth = Executor.Current.Depth;
        int running = 0;
        for (Activation? activation = Executor.Current; activation is not null; activation = activation.Caller)
        {
            running += activation.Function == callee ? 1 : 0;
        }

        if (running >= RecursionLimit || depth >= DeepestCall)
        {
            GiveUp(site.State, site.Call, running > 0
                ? $"the recursion of `{callee.SourceName}` may go deeper"
                : "the calls are nested too deeply");
            return;
        }

        if (site.Arguments.Length < callee.Parameters.Count
            || callee.Parameters.Exists(parameter => parameter.Type.Bits != site.Call.Arguments[parameter.Id].Type.Bits))
        {
            GiveUp(site.State, site.Call, $"the arguments do not fit the parameters of `{callee.SourceName}`");
            return;
        }

        List<State> states = [site.State];
        foreach (Parameter copied in callee.Parameters.Where(parameter => parameter.Traits.HasFlag(ParameterTraits.ByValue)))
        {
            Use use = site.UseOf(copied.Id, EventKind.Read);
            states = [.. states.SelectMany(state => Access(state, site.Arguments[copied.Id], Terms.Number(copied.PointeeBytes), use))];
        }

        int first = results.Count;
        foreach (State state in states)
        {
            HoldParameters(state, callee, site.Arguments, depth + 1);
            Executor.Inline(site with { State = state }, results);
        }

        foreach (State state in _callsExit ? results.Skip(first) : [])
        {
            PathNotes notes = PathNotes.Of(state);
            state.Notes = notes with { Held = notes.Held.RemoveRange(notes.Held.Keys.Where(key => key.Depth > depth)) };
        }
    }

    private void HoldParameters(State state, Function function, Term[] arguments, int depth)
    {
        foreach (Parameter parameter in function.Parameters.Where(parameter => _callsExit && parameter.Variable is not null))
        {
            state.Notes = PathNotes.Of(state).Holding(depth, parameter.Variable!, arguments[parameter.Id]);
        }
    }
}
