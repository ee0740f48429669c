using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>A call, with its target as the module declares it; null for an indirect call.</summary>
/// <param name="Result">The node of its result in its function's <see cref="FateGraph"/>.</param>
public readonly record struct FateCall(Function? Target, int At, int Result)
{
    internal static FateCall Read(FactReader input) => new(input.ReadOptionalSymbol() as Function, input.ReadInt(), input.ReadInt());

    internal void Write(FactWriter output)
    {
        output.WriteSymbol(Target);
        output.WriteNumbers(At, Result);
    }
}

/// <summary>A pointer is an argument of a call.</summary>
public readonly record struct FatePassing(FateCall Call, int Argument, bool OnlyReads);

/// <summary>A pointer is put in memory by the store with an id, perhaps as a pointer to constant.</summary>
public readonly record struct FateStore(int At, bool IsConstant);

/// <summary>What a function itself does with one pointer and its copies.</summary>
/// <param name="IsOpaque">It goes where it cannot be followed.</param>
public sealed record FateNode(FateStore[] Stores, FatePassing[] Passings, bool IsReturned, bool IsOpaque)
{
    internal static FateNode Unused { get; } = new([], [], IsReturned: false, IsOpaque: false);

    internal static FateNode Read(FactReader input) => new(
        input.ReadAll(() => new FateStore(input.ReadInt(), input.ReadBoolean())),
        input.ReadAll(() => new FatePassing(FateCall.Read(input), input.ReadInt(), input.ReadBoolean())),
        input.ReadBoolean(),
        input.ReadBoolean());

    internal void Write(FactWriter output)
    {
        output.WriteAll(Stores, store =>
        {
            output.WriteNumber(store.At);
            output.Write(store.IsConstant);
        });
        output.WriteAll(Passings, passing =>
        {
            passing.Call.Write(output);
            output.WriteNumber(passing.Argument);
            output.Write(passing.OnlyReads);
        });
        output.Write(IsReturned);
        output.Write(IsOpaque);
    }
}

/// <summary>A function stores a call's result in a field.</summary>
public readonly record struct FieldFill(FateCall Call, int Store);

/// <summary>The nodes of a pointer that is read from a field, and of the struct that holds the field.</summary>
public readonly record struct FieldRead(int Value, int Holder);

/// <summary>All that one function does with one pointer field, apart from clearing it.</summary>
/// <param name="HasOtherUses">It stores something that no call has just given, or passes the field's address on.</param>
public sealed record FieldUses(FieldName Field, long Offset, FieldRead[] Reads, FieldFill[] Fills, bool HasOtherUses)
{
    internal static FieldUses Read(FactReader input) => new(
        input.ReadField() ?? throw new InvalidDataException("a field is missing"),
        input.ReadNumber(),
        input.ReadAll(() => new FieldRead(input.ReadInt(), input.ReadInt())),
        input.ReadAll(() => new FieldFill(FateCall.Read(input), input.ReadInt())),
        input.ReadBoolean());

    internal void Write(FactWriter output)
    {
        output.WriteField(Field);
        output.WriteNumber(Offset);
        output.WriteAll(Reads, read => output.WriteNumbers(read.Value, read.Holder));
        output.WriteAll(Fills, fill =>
        {
            fill.Call.Write(output);
            output.WriteNumber(fill.Store);
        });
        output.Write(HasOtherUses);
    }
}

/// <summary>Where a function's pointers go, up to the calls that take them. <see cref="PointerFates"/> goes on from there.</summary>
/// <param name="Parameters">The node of each parameter.</param>
/// <param name="Results">The calls whose results it returns. None if it may return something else than those or null.</param>
public sealed record FateGraph(FateNode[] Nodes, int[] Parameters, FateCall[] Results, bool ReturnsConstant, FieldUses[] Fields)
{
    /// <summary>The node of a value that is no pointer, or that goes nowhere.</summary>
    internal const int NoNode = -1;

    internal FateNode this[int node] => (uint)node < Nodes.Length ? Nodes[node] : FateNode.Unused;

    internal static FateGraph Of(Function function) => new FateGraphBuilder(function).Build();

    internal static FateGraph Read(FactReader input) => new(
        input.ReadAll(() => FateNode.Read(input)),
        input.ReadAll(input.ReadInt),
        input.ReadAll(() => FateCall.Read(input)),
        input.ReadBoolean(),
        input.ReadAll(() => FieldUses.Read(input)));

    internal void Write(FactWriter output)
    {
        output.WriteAll(Nodes, node => node.Write(output));
        output.WriteAll(Parameters, node => output.WriteNumber(node));
        output.WriteAll(Results, call => call.Write(output));
        output.Write(ReturnsConstant);
        output.WriteAll(Fields, uses => uses.Write(output));
    }
}
