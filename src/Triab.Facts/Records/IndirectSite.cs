using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

/// <summary>A call through a pointer, or of a virtual function.</summary>
/// <param name="At">The call's id.</param>
/// <param name="Source">Where it takes its target from.</param>
public sealed record IndirectSite(int At, PointerPlace Source, IrType Result, IrType[] Arguments)
{
    /// <summary>The entry of the object's table that it calls. Null if the call is not a virtual one.</summary>
    public long? Slot { get; init; }

    /// <summary>The declared class of the object.</summary>
    public string? ClassName { get; init; }

    /// <inheritdoc cref="VirtualCalls.IsDelete"/>
    public bool IsDelete { get; init; }

    /// <summary>True if the call can pass its arguments to the function. C programs often leave the last ones unused.</summary>
    internal bool Fits(Function function) =>
        function.Parameters.Count <= Arguments.Length && (Result == function.ReturnType || Result == IrType.Void)
        && function.Parameters.Select((parameter, index) => parameter.Type == Arguments[index]).All(isSame => isSame);

    internal static IndirectSite[] In(Function function, PlaceFinder places) =>
    [
        .. from block in function.Blocks
           from call in block.Body.OfType<Call>()
           where call.Target is null
           select Of(block, call, places),
    ];

    internal static IndirectSite Read(FactReader input) =>
        new(input.ReadInt(), PointerPlace.Read(input), input.ReadType(), input.ReadAll(input.ReadType))
        {
            Slot = input.ReadBoolean() ? input.ReadNumber() : null,
            ClassName = input.ReadOptionalName(),
            IsDelete = input.ReadBoolean(),
        };

    internal void Write(FactWriter output)
    {
        output.WriteNumber(At);
        Source.Write(output);
        output.WriteType(Result);
        output.WriteAll(Arguments, output.WriteType);
        output.Write(Slot is not null);
        output.WriteNumbers(Slot is long slot ? [slot] : []);
        output.WriteName(ClassName);
        output.Write(IsDelete);
    }

    private static IndirectSite Of(Block block, Call call, PlaceFinder places)
    {
        IrType[] arguments = [.. call.Operands.Skip(1).Select(argument => argument.Type)];
        var site = new IndirectSite(call.Id, places.SourceOf(call.Callee), call.Type, arguments);
        return VirtualCalls.SlotOf(call) is not (Value receiver, long offset) ? site : site with
        {
            Slot = offset / Math.Max(1, receiver.Type.Bytes),
            ClassName = SourceNames.TypeOf(receiver)?.Element?.ClassName,
            IsDelete = VirtualCalls.IsDelete(block, call),
        };
    }
}
