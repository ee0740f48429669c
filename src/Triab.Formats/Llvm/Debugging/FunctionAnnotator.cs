using Triab.Ir;

namespace Triab.Formats.Llvm.Debugging;

/// <summary>Says that a slot or parameter is a variable.</summary>
/// <param name="IsAddress">The value is where the variable is, not what it holds.</param>
/// <param name="IsIndirect">The value is a slot that holds the variable's address.</param>
internal readonly record struct Declaration(Value Value, int Variable, bool IsAddress, bool IsIndirect);

/// <summary>Gives one function's instructions their locations, and its slots and parameters their variables.</summary>
internal sealed class FunctionAnnotator(Function function, DebugInfo debug)
{
    private readonly Dictionary<StackSlot, SourceVariable> _heldAddresses = [];
    private readonly Dictionary<StackSlot, string> _undeclared = [];
    private readonly HashSet<SourceVariable> _parameters = [];
    private readonly DebugScopes? _scopes = debug.Language == SourceLanguage.C ? new DebugScopes(debug) : null;

    public void Place(Instruction instruction, DebugLocation location)
    {
        _scopes?.Note(instruction, location);
        if (!location.Source.IsKnown)
        {
            return;
        }

        // A temporary is where it is first used.
        instruction.Location = location.Source;
        foreach (Value operand in instruction.Operands)
        {
            if (operand is StackSlot { Location.IsKnown: false } slot)
            {
                slot.Location = location.Source;
            }
        }
    }

    public void Declare(Declaration declaration, DebugLocation location)
    {
        if (declaration.Value is StackSlot described)
        {
            _undeclared.Remove(described);
        }

        SourceLocation declared = location.Source.IsKnown ? location.Source : function.Location;
        if (debug.Variable(declaration.Variable, declared, out int scope, out bool isParameter) is not { } variable)
        {
            return;
        }

        if (isParameter && !location.IsInlined)
        {
            _parameters.Add(variable);
        }

        switch (declaration.Value)
        {
            case Parameter parameter when declaration.IsAddress || _parameters.Contains(variable):
                parameter.Variable ??= variable;
                break;
            case StackSlot slot when declaration.IsIndirect:
                _heldAddresses[slot] = variable;
                break;
            case StackSlot { Variable: null } slot:
                (slot.Variable, slot.Location) = (variable, declared);
                if (!location.IsInlined)
                {
                    _scopes?.Declare(slot, scope);
                }

                break;
        }
    }

    public void NoteName(StackSlot slot, string name)
    {
        _undeclared[slot] = name;
        if (name.AsSpan().TrimEnd("0123456789") is ".compoundliteral")
        {
            slot.IsCompoundLiteral = _scopes is not null;
            _scopes?.DeclareLiteral(slot);
        }
    }

    public void Finish()
    {
        foreach ((StackSlot slot, string name) in _undeclared)
        {
            DeclareByName(slot, name);
        }

        NameParameters();
        foreach (Block block in function.Blocks)
        {
            FillLocations(block);
        }

        _scopes?.AddMissingMarkers(function);
    }

    /// <summary>
    /// Clang's names for slots tell variables from its temporaries. That serves where there is no debug information,
    /// and for a declaration that is never reached, as at the top of a <c>switch</c>, which has none.
    /// </summary>
    private void DeclareByName(StackSlot slot, string name)
    {
        bool isParameter = name.EndsWith(".addr", StringComparison.Ordinal);
        name = isParameter ? name[..^".addr".Length] : name;
        bool isTemporary = name.AsSpan().TrimEnd("0123456789") is "" or "retval" or "tmp" or "coerce" or "vla" or "saved_stack" or "nrvo";
        if (!isTemporary && !name.StartsWith("__", StringComparison.Ordinal) && !name.AsSpan().ContainsAny('.', '-'))
        {
            slot.Variable = new SourceVariable(name, slot.Location.IsKnown ? slot.Location : function.Location, null);
            if (isParameter)
            {
                _parameters.Add(slot.Variable);
            }
        }
    }

    /// <summary>The entry block stores each parameter in its variable's slot, widened if it is a <c>bool</c>.</summary>
    private void NameParameters()
    {
        foreach (Instruction instruction in function.Blocks[0].Body)
        {
            if (instruction is not Store { Address: StackSlot slot } store
                || (store.Stored is Cast cast ? cast.Source : store.Stored) is not Parameter parameter)
            {
                continue;
            }

            if (slot.Variable is { } variable && _parameters.Contains(variable))
            {
                parameter.Variable ??= variable;
                store.Location = store.Location.IsKnown ? store.Location : variable.Location;
            }
            else
            {
                parameter.Variable ??= _heldAddresses.GetValueOrDefault(slot);
            }
        }
    }

    /// <summary>An instruction with no location takes that of the one before it, or at the start of a block, the one after.</summary>
    private void FillLocations(Block block)
    {
        SourceLocation current = block.Index == 0 ? function.Location : FirstLocation(block);
        foreach (Phi phi in block.Phis)
        {
            Fill(phi);
        }

        foreach (Instruction instruction in block.Body)
        {
            Fill(instruction);
        }

        Fill(block.Terminator);

        void Fill(Instruction instruction)
        {
            if (!instruction.Location.IsKnown)
            {
                instruction.Location = current;
            }
            else if (instruction is not StackSlot)
            {
                current = instruction.Location;
            }
        }
    }

    private SourceLocation FirstLocation(Block block)
    {
        Instruction? first = block.Body.Find(instruction => instruction.Location.IsKnown);
        first ??= block.Terminator.Location.IsKnown
            ? block.Terminator
            : block.Predecessors.Find(source => source.Terminator.Location.IsKnown)?.Terminator;
        return first?.Location ?? function.Location;
    }
}
