using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>
/// Saves all of a symbol but its name and a function's body. Linking reads each symbol's head, and its details only if it needs them.
/// </summary>
internal static class SymbolCodec
{
    public static void WriteTarget(IrWriter output, Module module) =>
        output.WriteNumbers((long)module.Language, module.PointerBits, module.IsBigEndian ? 1 : 0, module.VaListBytes);

    public static Module ReadTarget(VolumeReader input, string name) => new(name)
    {
        Language = (SourceLanguage)input.ReadNumber(),
        PointerBits = input.ReadInt(),
        IsBigEndian = input.ReadInt() == 1,
        VaListBytes = input.ReadInt(),
    };

    public static void WriteHead(IrWriter output, Symbol symbol)
    {
        output.Write((byte)symbol.Linkage);
        output.WriteLocation(symbol.Location);
        if (symbol is Function function)
        {
            output.WriteType(function.ReturnType);
            output.WriteSourceType(function.SourceReturnType);
            output.WriteSourceType(function.Prototype);
            output.Write(function.IsVariadic);
            output.WriteName(function.Convention);
            output.WriteNumber((long)function.Traits);
            output.WriteOptional(function.AllocationSize?.Size);
            output.WriteOptional(function.AllocationSize?.Count);
            output.WriteAll(function.Annotations, annotation =>
            {
                output.WriteNumbers((long)annotation.Kind, annotation.Argument);
                output.WriteName(annotation.Family);
            });
        }
        else if (symbol is Global global)
        {
            output.WriteOptional(global.Bytes);
            output.Write(global.IsConstant);
            output.Write(global.IsNeverWritten);
            output.Write(global.IsThreadLocal);
            output.WriteSourceType(global.SourceType);
        }
    }

    public static Function ReadFunction(VolumeReader input, Module module, string name) => new(module, name, (Linkage)input.ReadByte())
    {
        Location = input.ReadLocation(),
        ReturnType = input.ReadType(),
        SourceReturnType = input.ReadSourceType(lasts: true),
        Prototype = input.ReadSourceType(lasts: true),
        IsVariadic = input.ReadBoolean(),
        Convention = input.ReadOptionalName(),
        Traits = (FunctionTraits)input.ReadNumber(),
        AllocationSize = (input.ReadOptional(), input.ReadOptional()) is (long size, var count) ? new((int)size, (int?)count) : null,
        Annotations = input.ReadAll(() => new Annotation((AnnotationKind)input.ReadNumber(), input.ReadInt(), input.ReadOptionalName()!)),
    };

    public static Global ReadGlobal(VolumeReader input, Module module, string name) => new(module, name, (Linkage)input.ReadByte())
    {
        Location = input.ReadLocation(),
        Bytes = input.ReadOptional(),
        IsConstant = input.ReadBoolean(),
        IsNeverWritten = input.ReadBoolean(),
        IsThreadLocal = input.ReadBoolean(),
        SourceType = input.ReadSourceType(lasts: true),
    };

    public static void WriteDetails(IrWriter output, Symbol symbol)
    {
        if (symbol is Function function)
        {
            var variables = new Numbering<SourceVariable>();
            output.WriteAll(function.Parameters, parameter => Write(output, parameter, variables));
        }
        else if (symbol is Global { Initializer: Initializer initializer })
        {
            output.WriteBlob(initializer.Bytes.Span);
            output.WriteAll(initializer.Patches, patch =>
            {
                output.WriteNumber(patch.Offset);
                output.WriteLiteral(patch.Value);
            });
        }
    }

    public static List<Parameter> ReadParameters(VolumeReader input)
    {
        List<SourceVariable> variables = [];
        return
        [
            .. input.ReadAll(() => new Parameter(input.ReadType(), input.ReadName())
            {
                Traits = (ParameterTraits)input.ReadByte(),
                IsImplicit = input.ReadBoolean(),
                PointeeBytes = input.ReadNumber(),
                Variable = ReadVariable(input, variables, lasts: true),
            }),
        ];
    }

    public static Initializer ReadInitializer(VolumeReader input) =>
        new(input.ReadBlob(), input.ReadAll(() => new Patch(input.ReadNumber(), input.ReadLiteral())));

    /// <summary>A variable is described where it is first mentioned.</summary>
    public static void WriteVariable(IrWriter output, SourceVariable? variable, Numbering<SourceVariable> known)
    {
        bool isNew = false;
        output.WriteNumber(variable is null ? -1 : known.NumberOf(variable, out isNew));
        if (isNew)
        {
            output.WriteVariable(variable!);
        }
    }

    public static SourceVariable? ReadVariable(VolumeReader input, List<SourceVariable> known, bool lasts = false)
    {
        int number = input.ReadInt();
        if (number == known.Count)
        {
            known.Add(input.ReadVariable(lasts));
        }

        return number < 0 ? null : known[number];
    }

    private static void Write(IrWriter output, Parameter parameter, Numbering<SourceVariable> variables)
    {
        output.WriteType(parameter.Type);
        output.WriteName(parameter.Name);
        output.Write((byte)parameter.Traits);
        output.Write(parameter.IsImplicit);
        output.WriteNumber(parameter.PointeeBytes);
        WriteVariable(output, parameter.Variable, variables);
    }
}
