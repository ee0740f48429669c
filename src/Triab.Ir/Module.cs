namespace Triab.Ir;

public enum SourceLanguage : byte
{
    C,
    Cpp,
    Tri,
}

/// <summary>One translation unit.</summary>
public sealed class Module(string name)
{
    /// <summary>The path of the file that it was made from.</summary>
    public string Name { get; } = name;

    public SourceLanguage Language { get; set; }

    public int PointerBits { get; set; } = 64;

    public bool IsBigEndian { get; set; }

    public int VaListBytes { get; set; } = 24;

    public List<Function> Functions { get; } = [];

    public List<Global> Globals { get; } = [];

    /// <summary>Functions that could not be read or prepared. They stay in <see cref="Functions"/>, as declarations.</summary>
    public List<FunctionFault> Faults { get; } = [];
}

/// <summary>A fault in Triab itself that cost one function.</summary>
public sealed record FunctionFault(string Function, SourceLocation Location, string Message);

public enum Linkage : byte
{
    /// <summary>Seen by its module alone.</summary>
    Internal,
    External,

    /// <summary>Every definition is equivalent, and any may be used: inline functions and templates.</summary>
    Shared,

    /// <summary>An external definition replaces this one: weak and common symbols.</summary>
    Weak,
}

/// <summary>A function or global, as one module declares or defines it.</summary>
public abstract class Symbol(Module module, string name, Linkage linkage)
{
    public Module Module { get; } = module;

    /// <summary>The linker's name, mangled for C++.</summary>
    public string Name { get; } = name;

    /// <summary>The name for people: qualified, with no parameter list.</summary>
    public string SourceName { get; set; } = name;

    public Linkage Linkage { get; } = linkage;

    public SourceLocation Location { get; set; }

    public abstract bool IsDefined { get; }

    /// <summary>Null for a symbol that is in memory whole.</summary>
    public SymbolSource? Source { get; private set; }

    /// <summary>Whether <see cref="Source"/> has a body or initializer.</summary>
    protected bool IsDefinedInSource { get; private set; }

    /// <summary>Has a new symbol's parameters, body or initializer read when they are first needed.</summary>
    /// <param name="definitions">A function's <see cref="Function.DefinitionCount"/>.</param>
    public virtual void Defer(SymbolSource source, bool isDefined, int definitions) => (Source, IsDefinedInSource) = (source, isDefined);

    public override string ToString() => Name;
}

public sealed class Global(Module module, string name, Linkage linkage) : Symbol(module, name, linkage)
{
    /// <summary>The size, or null where a declaration leaves it open.</summary>
    public long? Bytes { get; set; }

    public bool IsConstant { get; set; }

    /// <summary>
    /// A static variable that keeps its first value, although it is not declared constant. Set by an analysis of its module.
    /// </summary>
    public bool IsNeverWritten { get; set; }

    public bool IsThreadLocal { get; set; }

    public SourceType? SourceType { get; set; }

    /// <summary>Null for a declaration.</summary>
    public Initializer? Initializer
    {
        get => field is null && IsDefinedInSource ? LazyInitializer.EnsureInitialized(ref field, Source!.ReadInitializer) : field;
        set;
    }

    public override bool IsDefined => IsDefinedInSource || Initializer is not null;

    /// <summary>The array behind a string literal. Clang numbers these, but for Windows names them by their content.</summary>
    public bool IsStringLiteral => IsDefined && (Name.StartsWith(".str", StringComparison.Ordinal)
        || Name.StartsWith("??_C@", StringComparison.Ordinal));

    /// <summary>The constant that clang copies into a local array or struct to initialise it.</summary>
    public bool IsLocalTemplate => Name.StartsWith("__const.", StringComparison.Ordinal);
}

/// <summary>A global's first content. Bytes past the end of <paramref name="Bytes"/> are zero.</summary>
/// <param name="Patches">Parts that are not plain bytes (addresses, opaque constants), ordered by offset.</param>
public sealed record Initializer(ReadOnlyMemory<byte> Bytes, IReadOnlyList<Patch> Patches);

public readonly record struct Patch(long Offset, Value Value);
