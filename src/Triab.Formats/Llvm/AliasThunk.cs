using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>
/// Other modules call an alias by its own name, as they do most C++ constructors and destructors.
/// A function of that name which only calls the aliasee lets them link like any other call.
/// </summary>
internal static class AliasThunk
{
    public static Function Make(string name, Linkage linkage, Function target)
    {
        var thunk = new Function(target.Module, name, linkage)
        {
            SourceName = name.StartsWith("_Z", StringComparison.Ordinal) ? target.SourceName : name,
            Location = target.Location,
            ReturnType = target.ReturnType,
            SourceReturnType = target.SourceReturnType,
            Traits = (target.Traits & ~FunctionTraits.ReturnsDefined) | FunctionTraits.Artificial,
            AllocationSize = target.AllocationSize,
        };
        thunk.Parameters.AddRange(target.Parameters.Select(parameter =>
            new Parameter(parameter.Type, parameter.Name) { Traits = parameter.Traits, PointeeBytes = parameter.PointeeBytes }));
        var callee = new SymbolAddress(IrType.Pointer(target.Module.PointerBits), target, 0);
        var call = new Call(target.ReturnType, [callee, .. thunk.Parameters])
        {
            Location = target.Location,
            ArgumentTraits = [.. target.Parameters.Select(parameter => parameter.Traits & ~ParameterTraits.Defined)],
        };
        var exit = new Return(target.ReturnType == IrType.Void ? null : call) { Location = target.Location };
        thunk.Blocks.Add(new Block("entry") { Body = { call }, Terminator = exit });
        thunk.Renumber();
        return thunk;
    }
}
