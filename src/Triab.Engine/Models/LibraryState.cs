using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Logic.Pure;

namespace Triab.Engine.Models;

/// <summary>
/// <c>errno</c> and the environment, as far as one function's analysis follows them. Each is a block that no input reaches, so
/// summaries leave them out, and a function that asks for neither pays nothing.
/// </summary>
public sealed class LibraryState(Executor executor)
{
    private const int HighestErrorCode = 4095;

    private readonly Dictionary<(object Name, Term Version), (Variable IsSet, Variable Text)> _variables = [];
    private Variable? _errno;
    private Variable? _environment;

    /// <summary>False where stubs stand in for the library, so that a run would not see the values.</summary>
    public bool FollowsErrno { get; set; } = true;

    /// <summary>The key by which each element of a C++ container was looked up.</summary>
    internal Dictionary<Term, Term> Keys { get; } = [];

    private TermFactory Terms => executor.Terms;

    private int ErrnoBytes => Math.Min(sizeof(int), executor.PointerBytes);

    /// <summary>Unknown code has run, which may have changed <c>errno</c> but not cleared it.</summary>
    public void DisturbErrno(State state) => ReplaceErrno(state, isSet: false);

    /// <summary>
    /// Only a failure gives <c>errno</c> a meaning, so it is above zero until the function clears it. A callee's summary does not
    /// tell whether it has set it since, so zero is not trusted.
    /// </summary>
    internal bool LocateErrno(ModelCall call)
    {
        if (!FollowsErrno)
        {
            return Effects.ReturnsStatic(call);
        }

        _errno ??= Declare(ErrnoBytes, Terms.Fresh(VariableKind.Unknown, ValueSet.Between(1, HighestErrorCode)));
        if (call.State.Objects.Find(_errno) is null)
        {
            call.State.Doubts |= Doubts.UnknownResult;
        }
        else if (executor.IsNull(call.State, Errno(call.State)))
        {
            DisturbErrno(call.State);
        }

        call.Result = _errno;
        return true;
    }

    internal bool SetErrno(ModelCall call, Occasion occasion)
    {
        if (_errno is null)
        {
            return true;
        }

        // As a sum, the value follows from a later test of the result, with no condition on the path.
        if (ReplaceErrno(call.State, isSet: occasion == Occasion.Always) is { Min: 0 } code && occasion == Occasion.NegativeResult)
        {
            call.Result ??= executor.Symbols.Next(VariableKind.Unknown, call.Site.Call.Type);
            Write(call.State, _errno, ErrnoBytes, Terms.Add(code, Terms.Less(call.Result, Terms.Zero, signed: true)));
        }

        return true;
    }

    internal bool ChangeEnvironment(ModelCall call)
    {
        Write(call.State, Environment(), 1, call.Unknown(ValueSet.OfWidth(8)));
        return true;
    }

    /// <summary>Makes <c>getenv</c>'s outcome agree with the earlier ones for that name.</summary>
    internal bool RepeatLookUp(ModelCall call)
    {
        // Text that is not a literal is known by where it lies, while nothing has written there.
        Address text = call.AddressOf(0);
        object? name = Effects.LiteralAt(call, 0);
        name ??= call.Memory.StringLength(call.State, text) as Content;
        if (name is null)
        {
            return true;
        }

        Term version = executor.Memory.Read(call.State, new Address(Environment(), null, 0), 1);
        if (!_variables.TryGetValue((name, version), out (Variable IsSet, Variable Text) value))
        {
            // Were these one term, the two outcomes would merge, and the null would lose its origin.
            value.IsSet = Terms.Fresh(VariableKind.Unknown, ValueSet.Boolean);
            value.Text = Terms.Fresh(VariableKind.Unknown, Terms.ValidPointers, call.Receipt);
            value.Text.IsPointer = true;
            _variables[(name, version)] = value;
        }

        if (call.Result is not Number)
        {
            call.Result = value.Text;
            return call.Guarantee(value.IsSet);
        }

        // The function may have set this very variable.
        return call.Guarantee(Terms.Not(value.IsSet)) && (version == Terms.Zero || Effects.ReturnsFailure(0, isSpeculative: true)(call));
    }

    private Variable Environment() => _environment ??= Declare(1, Terms.Zero);

    private Variable Declare(int bytes, Term initial)
    {
        Variable address = Terms.Fresh(VariableKind.Unknown, Terms.Addresses);
        address.IsPointer = true;
        executor.Memory.Declare(new MemoryObject(address, address) { Cells = [new Cell(0, bytes, initial, IsSpan: false)] });
        return address;
    }

    private Term Errno(State state) => executor.Memory.Contents.Read(executor.Memory.ObjectAt(state, _errno!), 0, ErrnoBytes);

    private Variable? ReplaceErrno(State state, bool isSet)
    {
        if (_errno is null)
        {
            return null;
        }

        bool isPositive = isSet || executor.Solver.ValuesOf(state.Condition, Errno(state)).Min > 0;
        Variable code = executor.Symbols.Next(VariableKind.Unknown, ValueSet.Between(isPositive ? 1 : 0, HighestErrorCode));
        Write(state, _errno, ErrnoBytes, code);
        return code;
    }

    private void Write(State state, Variable address, int bytes, Term value) =>
        state.Put(executor.Memory.ObjectAt(state, address) with { Cells = [new Cell(0, bytes, value, IsSpan: false)] });
}
