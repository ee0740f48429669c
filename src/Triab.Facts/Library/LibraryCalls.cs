using Triab.Ir;

namespace Triab.Facts.Library;

/// <summary>What the table says of a call, for the tools that look at one module and execute nothing.</summary>
public static class LibraryCalls
{
    /// <summary>The callee's name if the module only declares it. A definition that could not be read looks like a declaration.</summary>
    public static string NameOf(Call call) => call.Target is { IsDefined: false, Linkage: not Linkage.Internal } target
        && !target.Module.Faults.Exists(fault => fault.Function == target.Name || fault.Function == target.SourceName)
        ? target.Name
        : "";

    /// <summary>Null also where the module has the callee's body, which says more.</summary>
    public static LibraryFunction? RowOf(Call call) => call.Target is { IsDefined: false } target ? LibraryTable.Find(target) : null;

    public static bool IsFree(Call call) => NameOf(call) == "free" && call.Arguments is [{ Type.Kind: TypeKind.Pointer }];

    public static bool IsIntrinsic(Call call) => NameOf(call).StartsWith("llvm.", StringComparison.Ordinal);

    public static bool ReturnsTwice(Call call) =>
        (call.Traits | (call.Target?.Traits ?? 0)).HasFlag(FunctionTraits.ReturnsTwice) || RowOf(call)?.ReturnsTwice == true;

    /// <summary>Whether the callee is known to run none of the program's functions before it returns.</summary>
    public static bool IsLeaf(Call call) => RowOf(call) is { } row ? !row.RunsProgramCode : IsIntrinsic(call);
}
