using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>The real <c>errno</c>, as a path sees it. It starts at zero, and only the program and the stubs set it.</summary>
internal sealed class ErrorNumber
{
    public const string Locator = "__errno_location";
    public const int OutOfMemory = 12;

    private const int HighestCode = 133;

    private readonly Executor _executor;

    public ErrorNumber(Executor executor)
    {
        _executor = executor;
        Address = executor.Terms.Fresh(VariableKind.Stack, ValueSet.All);
        executor.Memory.Declare(new MemoryObject(Address, executor.Terms.Zero) { Size = executor.Terms.Number(sizeof(int)) });
    }

    public Variable Address { get; }

    public void Set(State state, Term code) => _executor.Memory.Write(state, new Address(Address, null, 0), sizeof(int), code);

    /// <summary>Gives it the value that a stub leaves, which the library table says is above zero after a failure.</summary>
    /// <returns>That value, or null if the function leaves <c>errno</c> alone.</returns>
    public Term? AfterStub(State state, OutsideCall call, Control control)
    {
        LibraryFunction? row = call.Callee is Function function ? LibraryTable.Find(function) : null;
        if (row is not null && !row.Writes.HasFlag(HiddenState.Errno))
        {
            return null;
        }

        TermFactory terms = _executor.Terms;
        Term failed = row is null || call.Result is not Term result ? terms.Zero
            : call.Call.Type.Kind == TypeKind.Pointer ? (result is Number { Constant: 0, Origin: not null } ? terms.One : terms.Zero)
            : call.Call.Type.Kind == TypeKind.Integer && SetsOnFailure(row) ? terms.Less(result, terms.Zero, signed: true)
            : terms.Zero;
        Variable code = terms.Fresh(VariableKind.Unknown, ValueSet.Between(0, HighestCode - 1));
        control.Script(code);
        Set(state, terms.Add(code, failed));
        return terms.Add(code, failed);
    }

    private static bool SetsOnFailure(LibraryFunction row) =>
        row.Effects.Any(effect => effect is LibraryEffect.SetErrno { Occasion: not Occasion.Sometimes });
}
