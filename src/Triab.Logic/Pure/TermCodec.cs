namespace Triab.Logic.Pure;

/// <summary>
/// Saves terms exactly as they are, ids and derived bounds included. A restored term belongs to no factory: it can be
/// inspected, and mapped into one by a <see cref="Substitution"/>. The caller writes operands, and so decides on sharing.
/// </summary>
public static class TermCodec
{
    public static void Write(BinaryWriter output, Term term, Action<Term> writeOperand, Action<object?> writeMeaning)
    {
        output.Write((byte)term.Kind);
        switch (term)
        {
            case Number number:
                output.WriteNumber(number.Constant);
                writeMeaning(number.Origin);
                break;
            case Variable variable:
                output.Write((byte)variable.Role);
                writeMeaning(variable.Meaning);
                break;
            case Content content:
                writeOperand(content.Address);
                output.WriteNumber(content.Bytes);
                break;
            case Shifted:
                writeOperand(term.Symbolic!);
                output.WriteNumber(term.Constant);
                break;
            case Sum sum:
                output.WriteAll(sum.Addends.ToArray(), addend =>
                {
                    writeOperand(addend.Atom);
                    output.WriteNumber(addend.Factor);
                });
                break;
            case Operation operation:
                output.Write((byte)operation.Operator);
                writeOperand(operation.Left);
                writeOperand(operation.Right);
                break;
            case Member member:
                writeOperand(member.Subject);
                Write(output, member.Values);
                break;
            default:
                output.WriteAll(((Bundle)term).Parts.ToArray(), part =>
                {
                    output.WriteNumber(part.Offset);
                    output.WriteNumber(part.Bytes);
                    writeOperand(part.Value);
                });
                break;
        }

        output.WriteNumbers(term.Id, term.Min, term.Max, term.PossibleBits, term.UndefinedBits, (long)term.Mentions, term.Size);
        output.Write((byte)term.Sources);
        output.Write(term.IsPointer);
    }

    public static Term Read(BinaryReader input, Func<Term> readOperand, Func<object?> readMeaning)
    {
        Term term = (TermKind)input.ReadByte() switch
        {
            TermKind.Number => new Number(input.ReadNumber(), readMeaning()),
            TermKind.Variable => new Variable((VariableKind)input.ReadByte(), readMeaning()),
            TermKind.Content => new Content(readOperand(), input.ReadInt()),
            TermKind.Shifted => new Shifted(readOperand(), input.ReadNumber()),
            TermKind.Sum => new Sum(input.ReadAll(() => new Addend(readOperand(), input.ReadNumber()))),
            TermKind.Operation => new Operation((Operator)input.ReadByte(), readOperand(), readOperand()),
            TermKind.Member => new Member(readOperand(), ReadValues(input)),
            TermKind.Bundle => new Bundle(input.ReadAll(() => new Part(input.ReadInt(), input.ReadInt(), readOperand()))),
            _ => throw new InvalidDataException("unknown kind of term"),
        };
        term.Id = input.ReadInt();
        term.Min = input.ReadNumber();
        term.Max = input.ReadNumber();
        term.PossibleBits = input.ReadNumber();
        term.UndefinedBits = input.ReadNumber();
        term.Mentions = (ulong)input.ReadNumber();
        term.Size = input.ReadInt();
        term.Sources = (Sources)input.ReadByte();
        term.IsPointer = input.ReadBoolean();
        return term;
    }

    public static void Write(BinaryWriter output, ValueSet values)
    {
        output.WriteNumber(values.IntervalCount);
        for (int interval = 0; interval < values.IntervalCount; interval++)
        {
            output.WriteNumbers(values.Low(interval), values.High(interval));
        }
    }

    public static ValueSet ReadValues(BinaryReader input) =>
        input.ReadAll(() => ValueSet.Between(input.ReadNumber(), input.ReadNumber()))
            .Aggregate(ValueSet.Empty, (all, interval) => all.Union(interval));
}
