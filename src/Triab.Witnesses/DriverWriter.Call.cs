using Triab.Engine;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>What the witness does with the function's result, where the fault shows only then.</summary>
internal enum ResultUse : byte
{
    None,
    Read,
    Test,
}

// The call of the function that holds the finding.
internal sealed partial class DriverWriter
{
    private Function Root => goal.Root;

    private List<string> CallOfRoot(ResultUse use)
    {
        bool isPlain = IsPlainCall();
        string call = isPlain
            ? $"{Linking.NameOf(Root)}({string.Join(", ", Root.Parameters.Where(IsDeclared).Select(Argument))})"
            : MachineCall(Root, inputs, "witness_target");
        bool seeksLeak = goal.Rule == Rule.MemoryLeak;
        bool returnsStruct = isPlain
            ? Root.SourceReturnType is { Kind: SourceTypeKind.Struct or SourceTypeKind.Union }
            : Root.ReturnType.Kind == TypeKind.Aggregate;

        // What the function returns is its caller's, and so no leak.
        const string KeepStruct = "__builtin_memcpy(witness_block(sizeof result), (void *)&result, sizeof result);";
        bool mayBePointer = Root.ReturnType.Kind is TypeKind.Pointer or TypeKind.Integer && Root.ReturnType.Bits == 64;
        List<string> lines = seeksLeak && returnsStruct ? [$"__typeof__({call}) result = {call};", KeepStruct]
            : use == ResultUse.Read ? [$"witness_read((void *){call});"]
            : use == ResultUse.Test ? [$"witness_use((long){call});"]
            : goal.Finding.Rule == Rule.ResourceLeak && Root.ReturnType.Kind == TypeKind.Integer ? [$"witness_keep((void *)(long){call});"]
            : seeksLeak && mayBePointer ? [$"witness_keep((void *){call});"]
            : [$"{call};"];
        if (scene.Trail.RootCalls > 1)
        {
            lines.Insert(0, lines[0]);
        }

        lines = scene.Throws && IsCpp ? ["try {", .. lines.Select(line => "    " + line), "} catch (...) {", "}"] : lines;
        return scene.Trail.Construction is Construction construction ? [.. Construct(construction), .. lines] : lines;
    }

    private IEnumerable<string> Construct(Construction construction)
    {
        (Function constructor, Term[] arguments) = construction;
        linking.Include(constructor.Module);
        yield return $"{MachineCall(constructor, arguments, "witness_construct")};";

        Local self = _locals[arguments[0]];
        foreach (Cell field in scene.Trail.OpenFields.Where(field => scene.DependsOn(field.Value)))
        {
            string value = PointerIn(field.Value) ?? CText.Number(scene[field.Value]);
            string? name = self.Element is null ? null : SourceNames.FieldPath(self.Element, field.Offset, field.Bytes);
            yield return CText.RawStore(self.Name, field.Offset, (int)field.Bytes, value, field.Value.IsPointer)
                + (name is null ? "" : $" // {name}");
        }
    }

    private static bool IsDeclared(Parameter parameter) => !parameter.Traits.HasFlag(ParameterTraits.Result);

    /// <summary>True if each parameter of the IR is one of the source, so that the call can be written as a person would.</summary>
    private bool IsPlainCall()
    {
        bool IsPlain(Parameter parameter) => parameter.Variable is { Name: not "this", Type: SourceType type } && type.Kind switch
        {
            SourceTypeKind.Struct or SourceTypeKind.Union => parameter.Traits.HasFlag(ParameterTraits.ByValue) && type.Spelling is not null,
            SourceTypeKind.Other or SourceTypeKind.Reference => false,
            _ => !IsCpp || type.Spelling?.Contains('<', StringComparison.Ordinal) == false,
        };

        bool hasPlainName = Linking.NameOf(Root).Split("::").All(CText.IsIdentifier) && Root.Linkage != Linkage.Shared;
        bool hasPlainResult = Root.SourceReturnType?.Kind is not (SourceTypeKind.Reference or SourceTypeKind.Struct);
        return Root.Parameters.Where(IsDeclared).All(IsPlain) && (!IsCpp || (hasPlainName && hasPlainResult));
    }

    private string Argument(Parameter parameter)
    {
        SourceType type = parameter.Variable!.Type!;
        Term value = inputs[parameter.Id];
        return parameter.Traits.HasFlag(ParameterTraits.ByValue) ? $"*({type.Spelling} *){PointerIn(value)}"
            : type.Kind == SourceTypeKind.Float ? (IsCpp ? $"({type.Spelling})0" : "0")
            : Convert(value, type, type.Spelling!);
    }

    /// <summary>Calls with the types that the machine passes, for structs in registers, methods and templates.</summary>
    private string MachineCall(Function function, Term[] values, string alias)
    {
        List<(string Type, string Value)> arguments = [];
        foreach (Parameter parameter in function.Parameters)
        {
            Term input = values[parameter.Id];
            string type = CText.TypeOf(parameter.Type);
            string value = PointerIn(input) ?? (parameter.Type.Kind == TypeKind.Float ? "0" : CText.Number(scene[input]));
            if (parameter.Traits.HasFlag(ParameterTraits.ByValue))
            {
                type = $"struct {alias}_copy{parameter.Id}";
                _declarations.Add($"{type} {{ char bytes[{parameter.PointeeBytes}]; }};");
            }

            arguments.Add((type, parameter.Traits.HasFlag(ParameterTraits.ByValue) ? $"*({type} *){value}" : $"({type}){value}"));
        }

        string result = CText.TypeOf(function.ReturnType);
        string types = arguments.Count == 0 ? "void" : string.Join(", ", arguments.Select(argument => argument.Type));
        string list = string.Join(", ", arguments.Select(argument => argument.Value));
        if (!IsCpp)
        {
            return $"(({result} (*)({types})){Linking.NameOf(function)})({list})";
        }

        _declarations.Add($"{CText.Declare(result, alias)}({types}) __asm__(\"{function.Name}\"); // {function.SourceName}");
        return $"{alias}({list})";
    }
}
