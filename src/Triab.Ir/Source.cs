namespace Triab.Ir;

/// <param name="Path">Absolute and normalised, where the input says enough to make it so.</param>
/// <param name="IsSystem">A header of the system or the compiler, not the user's own code.</param>
public sealed record SourceFile(string Path, bool IsSystem)
{
    /// <summary>The IR does not say which headers are the system's. They are installed here, under any sysroot.</summary>
    private static readonly string[] SystemDirectories =
    [
        "/usr/include/", "/usr/local/include/", "/lib/clang/", "/lib64/clang/", "/lib/gcc/", "/lib/gcc-cross/", "/include/c++/",
        "/opt/homebrew/", ".sdk/", "/Windows Kits/", "/VC/Tools/MSVC/",
        "-none-eabi/include/", "-none-elf/include/", "-unknown-elf/include/", "/lib/avr/include/", "/lib/picolibc/",
        "-linux-gnu/include/", "-linux-gnueabi/include/", "-linux-gnueabihf/include/",
    ];

    public static bool IsInSystemDirectory(string path) => path.Replace('\\', '/') is var plain
        && (SystemDirectories.Any(directory => plain.Contains(directory, StringComparison.Ordinal))
            || plain.Split('/') is ["", "usr", _, "include", ..] or ["", "nix", "store", _, "include", ..]);
}

/// <summary>Lines and columns count from 1, columns in bytes; 0 is unknown. The default is no location.</summary>
public readonly record struct SourceLocation(SourceFile? File, int Line, int Column)
{
    public bool IsKnown => File is not null && Line > 0;

    public override string ToString() => $"{File?.Path}:{Line}:{Column}";
}

/// <summary>A local or parameter as the programmer declared it. Compared by identity.</summary>
public sealed class SourceVariable(string name, SourceLocation location, SourceType? type)
{
    public string Name { get; } = name;

    public SourceLocation Location { get; } = location;

    public SourceType? Type { get; } = type;
}

public enum SourceTypeKind : byte
{
    Other,
    SignedInteger,
    UnsignedInteger,
    Float,
    Pointer,
    Reference,
    Array,
    Struct,
    Union,
    Function,
}

/// <summary>Where a struct or class is defined, which says who else can make one or derive from it.</summary>
public enum TypeHome : byte
{
    Header,
    MainFile,
    SystemHeader,
}

/// <summary>A declared type, seen through typedefs and qualifiers. Readers decode it on demand, from any thread.</summary>
public abstract class SourceType
{
    public abstract SourceTypeKind Kind { get; }

    /// <summary>As C would spell it in a cast: <c>struct node</c>, <c>size_t</c>, <c>char *</c>. Null if it has no name.</summary>
    public abstract string? Spelling { get; }

    public abstract long Bytes { get; }

    public abstract bool IsConst { get; }

    /// <summary>What a pointer or reference points at, or an array holds. Null for <c>void</c>.</summary>
    public abstract SourceType? Element { get; }

    /// <summary>Fields by offset. Base classes and anonymous members have an empty name.</summary>
    public abstract IReadOnlyList<SourceField> Fields { get; }

    /// <summary>A function's named parameters.</summary>
    public virtual IReadOnlyList<SourceType?> Parameters => [];

    /// <summary>A struct's own name, beneath typedefs and qualifiers. Null for any other type.</summary>
    public virtual string? ClassName => null;

    public virtual TypeHome Home => TypeHome.Header;

    /// <summary>These have no fixed offset, so they are not among the fields.</summary>
    public virtual IReadOnlyList<SourceType> VirtualBases => [];
}

public sealed record SourceField(string Name, long BitOffset, long Bits, SourceType? Type);
