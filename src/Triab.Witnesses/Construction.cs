using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Builds the object of a method by one of its constructors, which gives it a virtual table and valid containers. The plain fields that
/// this leaves at a constant may then be set to what the path needs, as other methods would have.
/// </summary>
/// <param name="Arguments">The first is the object.</param>
internal sealed record Construction(Function Constructor, Term[] Arguments)
{
    private const int DeepestBase = 8;

    /// <summary>The constructor with the fewest parameters, if the function is a method that needs an object to exist.</summary>
    public static Function? ConstructorFor(Function method, LinkedProgram program)
    {
        if (ObjectOf(method) is null || method.SourceName.Split("::") is not [.., string type, string member] || type == member)
        {
            return null;
        }

        // Templates share a source name, so the classes themselves are compared.
        string name = $"{method.SourceName[..^member.Length]}{type}";
        string? ClassOf(Function function) => ObjectOf(function)?.Variable?.Type?.Element?.ClassName;
        bool Copies(Function constructor) =>
            constructor.Parameters.Skip(1).Any(parameter => parameter.Variable?.Type?.Element?.ClassName == ClassOf(method));
        return program.Functions.Where(function => function.SourceName == name && ClassOf(function) == ClassOf(method))
            .Where(function => (function.Linkage != Linkage.Internal || function.Module == method.Module) && !Copies(function))
            .Where(function => function.Parameters.TrueForAll(parameter => parameter.Variable is { Name: not "vtt" }))
            .MinBy(function => (function.Parameters.Count, function.Module != method.Module));
    }

    /// <summary>The parameter <c>this</c>, which comes after the place for a result.</summary>
    public static Parameter? ObjectOf(Function method) =>
        method.Module.Language == SourceLanguage.Cpp ? method.Parameters.Find(parameter => parameter.Variable?.Name == "this") : null;

    /// <summary>Puts an open value in each plain field that holds a constant, and gives those cells.</summary>
    public List<Cell> OpenFields(Executor executor, Control control, State state)
    {
        List<Cell> opened = [];
        foreach ((long offset, SourceType type) in PlainFields(ObjectOf(Constructor)!.Variable!.Type?.Element, 0, DeepestBase))
        {
            var address = new Address(Arguments[0], null, offset);
            if (executor.Memory.Read(state, address, (int)type.Bytes) is Number)
            {
                ValueSet range = type.Spelling is "bool" ? ValueSet.Boolean : ValueSet.OfWidth(8 * (int)type.Bytes);
                Variable value = executor.Terms.Fresh(VariableKind.Unknown, range);
                value.IsPointer = type.Kind == SourceTypeKind.Pointer;
                control.Script(value);
                executor.Memory.Write(state, address, (int)type.Bytes, value);
                opened.Add(new Cell(offset, type.Bytes, value, IsSpan: false));
            }
        }

        return opened;
    }

    /// <summary>The numbers and pointers in a class, its bases and its members, apart from those within the library's classes.</summary>
    private static IEnumerable<(long Offset, SourceType Type)> PlainFields(SourceType? type, long offset, int depth) => type switch
    {
        { Kind: SourceTypeKind.SignedInteger or SourceTypeKind.UnsignedInteger or SourceTypeKind.Pointer, Bytes: > 0 and <= 8 } =>
            [(offset, type)],
        { Kind: SourceTypeKind.Struct, Home: not TypeHome.SystemHeader } when depth > 0 => type.Fields
            .Where(field => field.BitOffset % 8 == 0 && field.Bits == 8 * field.Type?.Bytes)
            .SelectMany(field => PlainFields(field.Type, offset + (field.BitOffset / 8), depth - 1)),
        _ => [],
    };
}
