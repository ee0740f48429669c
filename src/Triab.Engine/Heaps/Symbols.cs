using System.Runtime.InteropServices;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Engine.Heaps;

/// <summary>
/// Names the unknown values of one analysis. Paths that execute an instruction together get the same names from it,
/// so that they can merge later. No path meets a name twice, as each visit of an instruction starts afresh.
/// </summary>
public sealed class Symbols(TermFactory terms, LinkedProgram program)
{
    private readonly Dictionary<Symbol, Variable> _globals = [];
    private readonly Dictionary<(int Ordinal, VariableKind Role, long Min, long Max), Variable> _ofVisit = [];
    private readonly Dictionary<Variable, Variable> _renamed = [];
    private int _ordinal;

    public Variable AddressOf(Symbol symbol)
    {
        ref Variable? address = ref CollectionsMarshal.GetValueRefOrAddDefault(_globals, program.Resolve(symbol), out _);
        return address ??= terms.Fresh(VariableKind.Global, ValueSet.All, program.Resolve(symbol));
    }

    public void BeginVisit()
    {
        _ofVisit.Clear();
        _renamed.Clear();
        _ordinal = 0;
    }

    /// <summary>Starts the next of the paths that are executing the instruction.</summary>
    public void BeginPath() => _ordinal = 0;

    public Variable Next(VariableKind role, ValueSet range, object? meaning = null)
    {
        ref Variable? variable = ref CollectionsMarshal.GetValueRefOrAddDefault(_ofVisit, (_ordinal++, role, range.Min, range.Max), out _);
        return variable ??= terms.Fresh(role, range, meaning);
    }

    public Variable Next(VariableKind role, IrType type, object? meaning = null)
    {
        Variable variable = Next(role, ValueSet.OfWidth(type.Bits), meaning);
        variable.IsPointer |= type.Kind == TypeKind.Pointer;
        return variable;
    }

    /// <summary>This visit's name for a variable of a callee's summary.</summary>
    public Variable Rename(Variable foreign, object? meaning)
    {
        ref Variable? variable = ref CollectionsMarshal.GetValueRefOrAddDefault(_renamed, foreign, out _);
        return variable ??= terms.Fresh(foreign.Role, foreign.Range, meaning);
    }
}
