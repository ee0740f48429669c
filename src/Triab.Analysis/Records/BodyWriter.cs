using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Saves a numbered body, apart from the lines of the input text. <see cref="BodyReader"/> reads it in this order.</summary>
internal sealed class BodyWriter(IrWriter output, Function function)
{
    private readonly Numbering<SourceVariable> _variables = new();
    private readonly Numbering<Value> _literals = new();

    public void Write()
    {
        foreach (SourceVariable variable in function.Parameters.Select(parameter => parameter.Variable).OfType<SourceVariable>())
        {
            _variables.NumberOf(variable);
        }

        output.WriteAll(function.Blocks, block => output.WriteName(block.Name));
        foreach (Block block in function.Blocks)
        {
            output.WriteAll(block.Predecessors, Write);
            output.WriteAll(block.Phis, Write);
            output.WriteAll(block.Body, Write);
            Write(block.Terminator);
        }
    }

    private void Write(Block block) => output.WriteNumber(block.Index);

    private void Write(SourceVariable? variable) => SymbolCodec.WriteVariable(output, variable, _variables);

    private void Write(Instruction instruction)
    {
        output.Write((byte)instruction.Opcode);
        output.WriteType(instruction.Type);
        output.WriteLocation(instruction.Location);
        output.WriteNumber(instruction.Operands.Length);
        foreach (Value operand in instruction.Operands)
        {
            WriteOperand(operand, instruction);
        }

        if (instruction is Terminator terminator)
        {
            output.WriteAll(terminator.Targets, Write);
            WriteFields(terminator);
        }
        else
        {
            WriteFields(instruction);
        }
    }

    /// <summary>An even number is twice the distance back to a definition, and an odd one counts the literals.</summary>
    private void WriteOperand(Value operand, Instruction user)
    {
        if (operand is Definition definition)
        {
            output.WriteNumber(definition.Id < function.DefinitionCount
                ? 2L * (user.Id - definition.Id)
                : throw new InvalidOperationException("an operand is another function's"));
            return;
        }

        output.WriteNumber((2L * _literals.NumberOf(operand, out bool isNew)) + 1);
        if (isNew)
        {
            output.WriteLiteral(operand);
        }

        if (isNew && operand is Undefined undefined)
        {
            Write(undefined.Variable);
        }
    }

    private void WriteFields(Instruction instruction)
    {
        switch (instruction)
        {
            case Phi or Copy:
                Write((instruction as Phi)?.Variable ?? (instruction as Copy)?.Variable);
                break;
            case Binary binary:
                output.Write((byte)binary.Operator);
                output.Write(binary.NoSignedWrap);
                break;
            case Compare compare:
                output.Write((byte)compare.Comparison);
                break;
            case Cast cast:
                output.Write((byte)cast.Kind);
                break;
            case Offset offset:
                output.WriteNumber(offset.Bytes);
                output.WriteAll(offset.Strides, stride => output.WriteNumbers(stride.Bytes, stride.Length));
                output.WriteNumber(offset.TargetBytes);
                output.Write(offset.SelectsField);
                output.Write(offset.SelectsInnerArray);
                break;
            case Extract extract:
                output.WriteNumber(extract.ByteOffset);
                break;
            case Insert insert:
                output.WriteNumber(insert.ByteOffset);
                break;
            case StackSlot slot:
                output.WriteNumber(slot.ElementBytes);
                Write(slot.Variable);
                output.Write(slot.IsCompoundLiteral);
                break;
            case Load load:
                WriteAccess(load.IsVolatile, load.IsAtomic, load.Ordering);
                break;
            case Store store:
                WriteAccess(store.IsVolatile, store.IsAtomic, store.Ordering);
                break;
            case Call call:
                output.WriteAll(call.ArgumentTraits, traits => output.Write((byte)traits));
                output.WriteNumber((long)call.Traits);
                output.WriteName(call.Convention);
                break;
            case LandingPad pad:
                output.WriteName(pad.Filter);
                break;
            case Unknown unknown:
                output.WriteName(unknown.Operation);
                output.Write(unknown.IsPure);
                break;
        }
    }

    private void WriteFields(Terminator terminator)
    {
        switch (terminator)
        {
            case Switch choice:
                output.WriteAll(choice.Cases, output.WriteNumber);
                break;
            case Choice choice:
                output.WriteName(choice.Weight?.Numerator.ToString());
                output.WriteName(choice.Weight?.Denominator.ToString());
                output.Write(choice.IsAllocation);
                break;
            case Return exit:
                output.WriteAll(exit.FinalVariables, Write);
                break;
        }
    }

    private void WriteAccess(bool isVolatile, bool isAtomic, string? ordering)
    {
        output.Write(isVolatile);
        output.Write(isAtomic);
        output.WriteName(ordering);
    }
}
