using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>A body runs in its caller's heap, a library function needs an exact model, and any other call ends the path.</summary>
/// <param name="recursionLimit">How often a function may be running at once.</param>
internal sealed class ExactCalls(
    Exploration paths, ExactMemory memory, ExactLibrary library, int recursionLimit, Func<CallSite, List<State>, bool> compose)
{
    /// <summary>The family of a block from a function with a rate and no body. Its size and its owner are not known.</summary>
    public const string OpaqueFamily = "opaque";

    private const int DeepestCall = 100;

    private readonly bool _callsExit = paths.Rules.Program.Modules.SelectMany(module => module.Functions).Any(ExactLibrary.Exits);

    private Executor Executor => paths.Executor;

    private TermFactory Terms => paths.Terms;

    /// <summary>False if a function with no body may jump, allocate or be a body that could not be read, whatever its arguments.</summary>
    public static bool MayBeHarmless(Call call, Function callee) =>
        ((call.Traits | callee.Traits) & (FunctionTraits.NoReturn | FunctionTraits.ReturnsTwice)) == 0
        && call.Type.Kind is TypeKind.Void or TypeKind.Integer
        && LibraryTable.Find(callee) is null or { Ending: null, RunsProgramCode: false, ReturnsTwice: false }
        && !callee.Name.StartsWith("llvm.", StringComparison.Ordinal)
        && !callee.Module.Faults.Exists(fault => fault.Function == callee.SourceName);

    public void Invoke(State state, Call call, List<State> results)
    {
        Term target = paths.ValueOf(state, call.Callee);
        Term[] arguments = [.. call.Operands.Skip(1).Select(each => paths.ValueOf(state, each))];
        var site = new CallSite(state, call, Executor.FunctionAt(state, target), arguments);
        if (site.Callee is not Function callee)
        {
            paths.Begin(AttemptKind.Call, state, call, target, Terms.Zero);
            if (Executor.CheckAccess(state, target, Terms.Zero, new Use(EventKind.Used, call, call.Callee), out _))
            {
                Refuse(site);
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

        LibraryFunction? row = library.RowOf(callee);
        FailureRate? rate = paths.Rules.Rates?.GetValueOrDefault(callee.SourceName);

        // An allocator's row has its own way to fail.
        if (rate is not null && row is not { CanRunOutOfMemory: true } && !Survives(site, rate, results))
        {
            return;
        }

        if (callee.IsDefined)
        {
            Enter(site, results);
        }
        else if (row is not null && (rate is null || row.CanRunOutOfMemory || row.NeverReturns))
        {
            library.Run(site, row, results);
        }
        else if (rate is not null)
        {
            Succeed(site, rate, results);
        }
        else if (!TryIntrinsic(site, results))
        {
            CallUnknown(site, results);
        }
    }

    public void Enter(CallSite site, List<State> results)
    {
        Function callee = site.Callee!;
        int depth = Executor.Current.Depth;
        int running = 0;
        for (Activation? activation = Executor.Current; activation is not null; activation = activation.Caller)
        {
            running += activation.Function == callee ? 1 : 0;
        }

        if (running >= recursionLimit || depth >= DeepestCall)
        {
            paths.NeedsMoreRounds = true;
            paths.GiveUp(site.State, site.Call, running > 0
                ? $"the recursion of `{callee.SourceName}` may go deeper"
                : "the calls are nested too deeply");
            return;
        }

        if (site.Arguments.Length < callee.Parameters.Count
            || callee.Parameters.Exists(parameter => !IsPassedAlike(parameter.Type, site.Call.Arguments[parameter.Id].Type)))
        {
            paths.GiveUp(site.State, site.Call, $"the arguments do not fit the parameters of `{callee.SourceName}`");
            return;
        }

        if (!paths.Rules.IsTri && Executor.IsUsed(site.Call) && !IsPassedAlike(callee.ReturnType, site.Call.Type))
        {
            paths.GiveUp(site.State, site.Call, $"`{callee.SourceName}` does not return the type that its caller expects");
            return;
        }

        List<State> states = [site.State];
        foreach (Parameter copied in callee.Parameters.Where(parameter => parameter.Traits.HasFlag(ParameterTraits.ByValue)))
        {
            Use use = site.UseOf(copied.Id, EventKind.Read);
            Term bytes = Terms.Number(copied.PointeeBytes);
            states = [.. states.SelectMany(state => memory.Access(state, site.Arguments[copied.Id], bytes, use))];
        }

        int first = results.Count;
        foreach (State state in states)
        {
            callee.Parameters.ForEach(parameter => NoteView(state, site.Arguments[parameter.Id], parameter.Variable?.Type));
            paths.Attempt = null;
            if (!compose(site with { State = state }, results))
            {
                HoldParameters(state, callee, site.Arguments, depth + 1);
                Executor.Inline(site with { State = state }, results);
            }
        }

        if (results.Count > first && Executor.IsUsed(site.Call))
        {
            NoteView(results[first], paths.ValueOf(results[first], site.Call), callee.SourceReturnType);
        }

        foreach (State state in _callsExit ? results.Skip(first) : [])
        {
            PathNotes notes = PathNotes.Of(state);
            state.Notes = notes with { Held = notes.Held.RemoveRange(notes.Held.Keys.Where(key => key.Depth > depth)) };
        }
    }

    public void Refuse(CallSite site) => paths.GiveUp(site.State, site.Call, "the function that is called is not known");

    public void HoldParameters(State state, Function function, Term[] arguments, int depth)
    {
        foreach (Parameter parameter in function.Parameters.Where(parameter => _callsExit && parameter.Variable is not null))
        {
            state.Notes = PathNotes.Of(state).Holding(depth, parameter.Variable!, arguments[parameter.Id]);
        }
    }

    /// <summary>Notes what a variable now holds, since that keeps a block from leaking at <c>exit</c>.</summary>
    public void Hold(State state, Copy copy)
    {
        NoteView(state, paths.ValueOf(state, copy.Source), copy.Variable?.Type);
        if (_callsExit && copy.Variable is SourceVariable variable)
        {
            state.Notes = PathNotes.Of(state).Holding(Executor.Current.Depth, variable, paths.ValueOf(state, copy.Source));
        }
    }

    /// <summary>What a failing call of a function returns.</summary>
    private static long FailureResult(FailureRate rate, IrType type) =>
        rate.Result ?? (type.Kind == TypeKind.Pointer || type.Bits == 1 ? 0 : -1);

    /// <summary>Integers and pointers of one width travel in the same registers, and other values do not.</summary>
    private static bool IsPassedAlike(IrType first, IrType second) =>
        first == second || (first.Bits == second.Bits && first.Kind != TypeKind.Float && second.Kind != TypeKind.Float);

    /// <summary>Notes the type that the code gives a pointer, which helps a proof to guess shapes and preconditions.</summary>
    private void NoteView(State state, Term pointer, SourceType? type)
    {
        if (paths.Rules.Abstracts && pointer.IsLeaf && type is { Kind: SourceTypeKind.Pointer, Element: SourceType pointee })
        {
            MemoryObject? block = pointer is Variable { IsAddress: true } ? state.Objects.Find(pointer) : null;
            paths.Provenance.NoteView(block is null ? paths.Provenance.PlaceOf(pointer) : paths.Provenance.PlaceOf(block), pointee);
            paths.Origins.NoteType(block, pointee);
        }
    }

    /// <summary>The compiler's own functions that manage the stack, or that only compute a number from numbers.</summary>
    private bool TryIntrinsic(CallSite site, List<State> results)
    {
        string name = site.Callee!.Name;
        bool Is(string prefix) => name.StartsWith(prefix, StringComparison.Ordinal);
        if (paths.Rules.Abstracts && Is("llvm.stackrestore"))
        {
            StackScopes.Restore(paths, site.State, site.Call.Arguments[0]);
        }
        else if (!(paths.Rules.Abstracts && Is("llvm.stacksave"))
            && !(Is("llvm.") && site.Call.Type.Kind is TypeKind.Integer or TypeKind.Float
            && site.Arguments.Length > 0 && site.Call.Operands.Skip(1).All(each => each.Type.Kind is TypeKind.Integer or TypeKind.Float)))
        {
            return false;
        }

        paths.Return(site.State, site, paths.AnyValue(site.Call.Type.Bits), results);
        return true;
    }

    /// <summary>Parts off the call that fails. False if it always does.</summary>
    private bool Survives(CallSite site, FailureRate rate, List<State> results)
    {
        State failed = site.State.Fork();
        if (Exploration.TakeSide(failed, site.Call, isFirst: false, Rational.One - rate.Probability))
        {
            paths.Return(failed, site, Terms.Number(FailureResult(rate, site.Call.Type)), results);
        }

        return Exploration.TakeSide(site.State, site.Call, isFirst: true, Rational.One - rate.Probability);
    }

    private void Succeed(CallSite site, FailureRate rate, List<State> results)
    {
        string name = site.Callee!.SourceName;
        if (site.Call.Type.Kind != TypeKind.Pointer)
        {
            Number success = FailureResult(rate, site.Call.Type) == 0 ? Terms.One : Terms.Zero;
            paths.Assumptions.TryAdd(
                $"`{name}` has no body, and is taken to return {success} unless it fails, and to do nothing else", site.Call);
            paths.Return(site.State, site, success, results);
            return;
        }

        paths.Assumptions.TryAdd(
            $"`{name}` has no body, and is taken to return a valid pointer unless it fails, and to do nothing else", site.Call);
        paths.Return(site.State, site, paths.NewBlock(site.State, site, size: null, OpaqueFamily, paths.AnyValue(64)), results);
    }

    private void CallUnknown(CallSite site, List<State> results)
    {
        Function callee = site.Callee!;
        bool IsOpaque(Term pointer) => site.State.Objects.Find(pointer) is { Family: OpaqueFamily, Lifetime: Lifetime.Live };
        bool IsPlain(Term value, int index) => site.Call.Arguments[index].Type.Kind == TypeKind.Pointer
            ? value is Number || Contents.ConstantAt(value.Symbolic) is { Initializer.Patches: [] } || IsOpaque(value)
            : value is not Bundle && !value.Sources.HasFlag(Sources.FreshAddress);

        if (paths.Rules.TrustsUnknownCalls && MayBeHarmless(site.Call, callee) && site.Arguments.Select(IsPlain).All(isPlain => isPlain))
        {
            paths.Assumptions.TryAdd(
                $"`{callee.SourceName}` has no body, and is taken to return any value and to do nothing else", site.Call);
            paths.ReturnReading(site, ValueSet.OfWidth(site.Call.Type.Bits), results);
        }
        else
        {
            paths.GiveUp(site.State, site.Call, $"`{callee.SourceName}` has no body and no exact model");
        }
    }
}
