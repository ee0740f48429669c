namespace Triab.Bench.Varying;

/// <summary>The ways in which a variant differs from its source function: kinds of noise, and then respellings.</summary>
internal enum Change
{
    SymbolicLoop,
    ConstantLoop,
    NestedLoop,
    LocalCounter,
    GlobalCounter,
    FieldCounter,
    ReferenceCount,
    UnknownCall,
    DefinedCall,
    Diamond,
    Switch,
    ReturningGuard,
    AbortingGuard,

    Helper,
    Else,
    Goto,
    Names,
}
